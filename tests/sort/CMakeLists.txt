crop_test(sort SOURCES sort_test.cpp)
