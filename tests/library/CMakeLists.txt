crop_test(library SOURCES library_test.cpp USES crop_base)
