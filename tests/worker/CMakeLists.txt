crop_test(worker SOURCES classic_test.cpp)
