crop_test(answer SOURCES measure_test.cpp ranking_test.cpp)
