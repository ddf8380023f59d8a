crop_test(report SOURCES output_test.cpp writers_test.cpp)
