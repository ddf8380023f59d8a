crop_test(matrix SOURCES format_test.cpp product_test.cpp)
