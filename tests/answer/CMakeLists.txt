crop_test(answer SOURCES measure_test.cpp ranker_test.cpp)
