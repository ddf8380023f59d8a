# What CROP_SANITIZE changes. Included before any part is defined.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang" OR NOT CROP_SANITIZE MATCHES "^(address|thread)$")
  message(FATAL_ERROR "CROP_SANITIZE is address or thread, and needs Clang")
endif()

set(sanitizers -fsanitize=${CROP_SANITIZE})
if(CROP_SANITIZE STREQUAL "address")
  list(APPEND sanitizers -fsanitize=undefined -fno-sanitize-recover=all)
  add_compile_options(-fsanitize-ignorelist=${CMAKE_CURRENT_LIST_DIR}/sanitizers.ignore)
  # Most of crop's memory is mapped directly, where only the bounds checks of spans see a slip.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()
add_compile_options(${sanitizers} -O1 -gline-tables-only -fno-omit-frame-pointer)
add_link_options(${sanitizers})
link_libraries(PkgConfig::HWY)  # a sanitizer turns its assertions on

# A part is compiled as one file, so that the standard library is parsed and instrumented once.
set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
# The library then takes in the codecs too, whose static archives are not fit for that.
foreach(codec z zstd lzma bz2)
  set(CROP_LIB_${codec} ${codec})
endforeach()

function(crop_instrument_parts)
  file(GLOB sources ${PROJECT_SOURCE_DIR}/src/*/*.cpp)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} includes_itself REGEX "hwy/foreach_target.h")
    if(includes_itself)
      cmake_path(GET source PARENT_PATH folder)
      set_property(SOURCE ${source} DIRECTORY ${folder} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
  if(CROP_SANITIZE STREQUAL "address")
    # The fuzzers steer by these parts alone; the counting kernels would only slow them down.
    foreach(part input matrix sketch engine cli)
      target_compile_options(crop_${part} PRIVATE -fsanitize=fuzzer-no-link)
    endforeach()
  endif()
  target_compile_options(crop_cli PRIVATE -O0)  # CLI11 takes a minute to optimise
endfunction()
cmake_language(DEFER CALL crop_instrument_parts)
