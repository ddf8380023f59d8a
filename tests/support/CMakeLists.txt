add_library(always_huge_pages MODULE always_huge_pages.cpp)
set_target_properties(always_huge_pages PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_dependencies(unit_tests always_huge_pages)
