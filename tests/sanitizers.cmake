# What CROP_SANITIZE changes. Included before any part is defined.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang" OR NOT CROP_SANITIZE MATCHES "^(address|thread)$")
  message(FATAL_ERROR "CROP_SANITIZE is address or thread, and needs Clang")
endif()

set(sanitizers -fsanitize=${CROP_SANITIZE})
if(CROP_SANITIZE STREQUAL "address")
  list(APPEND sanitizers -fsanitize=undefined -fno-sanitize-recover=all)
  set(ignore_list ${CMAKE_CURRENT_LIST_DIR}/sanitizers.ignore)
  if(CMAKE_GENERATOR STREQUAL "Ninja")  # an absolute path would keep checkouts from sharing a cache
    file(RELATIVE_PATH ignore_list ${CMAKE_BINARY_DIR} ${ignore_list})
  endif()
  add_compile_options(-fsanitize-ignorelist=${ignore_list})
  # Most of crop's memory is mapped directly, where only the bounds checks of spans see a slip.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()
add_compile_options(${sanitizers} -O1 -gline-tables-only -fno-omit-frame-pointer)
add_compile_options(-UNDEBUG)  # these builds check the engine's invariants too
add_link_options(${sanitizers})
link_libraries(PkgConfig::HWY)  # a sanitizer turns its assertions on

set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
# With a part as one file, the library takes in the codecs too, whose static archives are not fit
# for that.
foreach(codec z zstd lzma bz2)
  set(CROP_LIB_${codec} ${codec})
endforeach()

# Compiles a target as one file, so that the standard library is parsed and instrumented once.
# CMake's own unity builds write absolute paths, with which checkouts could not share a cache.
function(crop_join_sources target)
  get_target_property(sources ${target} SOURCES)
  get_target_property(source_folder ${target} SOURCE_DIR)
  get_target_property(binary_folder ${target} BINARY_DIR)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  list(LENGTH sources count)
  if(count LESS 2)
    return()
  endif()
  set(includes "")
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${source_folder})
    file(STRINGS ${source} includes_itself REGEX "hwy/foreach_target.h")
    if(NOT includes_itself)
      set_property(SOURCE ${source} TARGET_DIRECTORY ${target} PROPERTY HEADER_FILE_ONLY ON)
      file(RELATIVE_PATH source ${binary_folder} ${source})
      string(APPEND includes "#include \"${source}\"\n")
    endif()
  endforeach()
  file(CONFIGURE OUTPUT ${binary_folder}/${target}_joined.cpp CONTENT "${includes}")
  target_sources(${target} PRIVATE ${binary_folder}/${target}_joined.cpp)
endfunction()

function(crop_join_targets_under folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    crop_join_sources(${target})
  endforeach()
  get_directory_property(subfolders DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(subfolder IN LISTS subfolders)
    crop_join_targets_under(${subfolder})
  endforeach()
endfunction()

function(crop_instrument_parts)
  crop_join_targets_under(${PROJECT_SOURCE_DIR})
  if(CROP_SANITIZE STREQUAL "address")
    # The fuzzers steer by these parts alone; the counting kernels would only slow them down.
    foreach(part input matrix sketch engine cli)
      target_compile_options(crop_${part} PRIVATE -fsanitize=fuzzer-no-link)
    endforeach()
  endif()
  target_compile_options(crop_cli PRIVATE -O0)  # CLI11 takes a minute to optimise
endfunction()
cmake_language(DEFER CALL crop_instrument_parts)
