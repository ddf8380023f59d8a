find_package(GTest REQUIRED)

# crop_test(PART SOURCES ... USES ...) makes the program PART_test from the folder tests/PART.
function(crop_test part)
  cmake_parse_arguments(TEST "" "" "SOURCES;USES" ${ARGN})
  add_executable(${part}_test ${TEST_SOURCES})
  # The code under test is optimised; optimising the assertions would only slow the build.
  target_compile_options(${part}_test PRIVATE -O0)
  target_include_directories(${part}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${part}_test PRIVATE crop_${part} ${TEST_USES} GTest::gmock GTest::gtest_main)
  set_target_properties(${part}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_test(NAME ${part} COMMAND ${part}_test --gtest_brief=1)
endfunction()

foreach(part IN LISTS CROP_PARTS)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()

add_subdirectory(benchmarks)
add_subdirectory(fuzz)
add_subdirectory(support)
