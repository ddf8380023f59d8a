crop_test(parallel SOURCES crew_test.cpp)
