find_package(GTest REQUIRED)

# What all unit tests are compiled with. Parsing GoogleTest anew for each would be half of that.
file(CONFIGURE OUTPUT no_code.cpp CONTENT "")
add_library(test_headers STATIC ${CMAKE_CURRENT_BINARY_DIR}/no_code.cpp)
# The code under test is optimised; optimising the assertions would only slow the build.
target_compile_options(test_headers PUBLIC -O0 -fPIC)
target_include_directories(test_headers PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(test_headers PUBLIC GTest::gmock GTest::gtest_main crop_base)
target_precompile_headers(test_headers PRIVATE <algorithm> <cmath> <filesystem> <fstream> <map>
  <random> <ranges> <set> <span> <thread> <fmt/format.h> <gmock/gmock.h> <gtest/gtest.h>)
add_custom_target(unit_tests)

# Only a hang takes this long.
if(CROP_SANITIZE)
  set(CROP_TEST_SECONDS 1500)
else()
  set(CROP_TEST_SECONDS 300)
endif()

# crop_test(PART SOURCES ... USES ...) makes the program PART_test from the folder tests/PART.
# With SHARDS N, its tests are run in so many parts, which can take a core each.
function(crop_test part)
  cmake_parse_arguments(TEST "" SHARDS "SOURCES;USES" ${ARGN})
  add_executable(${part}_test ${TEST_SOURCES})
  target_link_libraries(${part}_test PRIVATE crop_${part} ${TEST_USES} test_headers)
  target_precompile_headers(${part}_test REUSE_FROM test_headers)
  add_dependencies(unit_tests ${part}_test)
  set_target_properties(${part}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  if(NOT TEST_SHARDS)
    set(TEST_SHARDS 1)
  endif()
  foreach(shard RANGE 1 ${TEST_SHARDS})
    math(EXPR index "${shard} - 1")
    add_test(NAME ${part}-${shard} COMMAND ${part}_test --gtest_brief=1)
    set_tests_properties(${part}-${shard} PROPERTIES TIMEOUT ${CROP_TEST_SECONDS} COST ${TEST_SHARDS}
      ENVIRONMENT "GTEST_TOTAL_SHARDS=${TEST_SHARDS};GTEST_SHARD_INDEX=${index}")
  endforeach()
endfunction()

foreach(part IN LISTS CROP_PARTS)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()

add_subdirectory(benchmarks)
add_subdirectory(detection)
add_subdirectory(fuzz)
add_subdirectory(support)
