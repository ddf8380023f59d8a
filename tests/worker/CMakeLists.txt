crop_test(worker SOURCES classic_test.cpp partners_test.cpp)
