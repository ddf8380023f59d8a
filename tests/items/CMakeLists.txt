crop_test(items SOURCES items_test.cpp)
