crop_test(input SOURCES formats_test.cpp property_test.cpp streams_test.cpp)
