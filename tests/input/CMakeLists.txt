crop_test(input SOURCES details_test.cpp formats_test.cpp property_test.cpp streams_test.cpp)
