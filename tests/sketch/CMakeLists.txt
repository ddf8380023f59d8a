crop_test(sketch SOURCES summary_test.cpp)
