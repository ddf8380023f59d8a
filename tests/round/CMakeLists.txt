crop_test(round SOURCES round_test.cpp)
