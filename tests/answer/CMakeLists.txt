crop_test(answer SOURCES measure_and_sorter_test.cpp ranker_test.cpp)
