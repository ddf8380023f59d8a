cmake_minimum_required(VERSION 3.20)
project(crop VERSION 1.2.0 LANGUAGES NONE
        DESCRIPTION "Most frequent item pairs and heaviest matrix product entries, with sure bounds")
include(src/cmake/needed_libraries.cmake)
enable_language(C CXX)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

option(CROP_TESTS "Build the tests" OFF)

# Fused multiply-adds would make real bounds depend on the processor.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off)
# GCC joins the fields of small structs into vectors, whose loads then wait for each field's store.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # False alarms in std::string (GCC bug 105329).
  add_compile_options(-Wno-restrict -Wno-stringop-overflow)
endif()

include(src/cmake/quick_builds.cmake)
include(src/cmake/joined_sources.cmake)

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(XXHASH REQUIRED libxxhash)

set(CROP_SANITIZE "" CACHE STRING "address (with undefined behaviour and the fuzzers) or thread")
if(CROP_SANITIZE)
  include(tests/sanitizers.cmake)
endif()

# crop_part(NAME SOURCES ... USES ...) makes the library crop_NAME from the folder src/NAME.
function(crop_part name)
  cmake_parse_arguments(PART "" "" "SOURCES;USES" ${ARGN})
  add_library(crop_${name} STATIC ${PART_SOURCES})
  target_include_directories(crop_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(crop_${name} PUBLIC ${PART_USES})
  # Parsing the standard headers anew in each file would be half of the build. The command line
  # is compiled with other definitions, so it cannot share them.
  if(name MATCHES "^(base|cli)$")
    target_precompile_headers(crop_${name} PRIVATE <algorithm> <array> <atomic> <chrono> <cmath>
      <condition_variable> <functional> <memory> <mutex> <numeric> <optional> <ranges> <span>
      <string> <thread> <vector> <fmt/format.h>)
  else()
    target_precompile_headers(crop_${name} REUSE_FROM crop_base)
  endif()
endfunction()

# Installs the notices of the libraries that are compiled in or bundled, where the system has them.
function(crop_install_notices folder component)
  foreach(package IN LISTS CROP_LIBRARY_PACKAGES)
    install(FILES /usr/share/doc/${package}/copyright OPTIONAL RENAME ${package}.txt
            DESTINATION ${folder} COMPONENT ${component})
  endforeach()
endfunction()

# A part uses only parts named before it.
set(CROP_PARTS base sort items input matrix answer report sketch parallel corpus rows worker engine
               options embed library cli mpi python manual)
foreach(part IN LISTS CROP_PARTS)
  add_subdirectory(src/${part})
endforeach()
include(src/packaging.cmake)

if(CROP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
