add_library(crop_detection ALIAS crop_input)
crop_test(detection
  SOURCES dialect_test.cpp explain_test.cpp header_test.cpp profile_test.cpp readings_test.cpp)
