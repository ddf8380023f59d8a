crop_test(sketch SOURCES reader_test.cpp summary_test.cpp)
