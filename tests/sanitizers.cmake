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

function(crop_instrument_parts)
  if(CROP_SANITIZE STREQUAL "address")
    # The fuzzers steer by these parts alone; the counting kernels would only slow them down.
    foreach(part input matrix sketch engine options cli)
      target_compile_options(crop_${part} PRIVATE -fsanitize=fuzzer-no-link)
    endforeach()
  endif()
  # CLI11 and spdlog take a minute to optimise.
  target_compile_options(crop_options PRIVATE -O0)
  target_compile_options(crop_cli PRIVATE -O0)
endfunction()
cmake_language(DEFER CALL crop_instrument_parts)
