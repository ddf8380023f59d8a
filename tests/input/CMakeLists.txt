crop_test(input
  SOURCES arrow_test.cpp details_test.cpp formats_test.cpp property_test.cpp streams_test.cpp
          times_test.cpp)
