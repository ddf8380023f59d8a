# crop_fuzzer(NAME LIBRARY...) makes the program fuzz_NAME, which scripts/fuzz runs.
function(crop_fuzzer name)
  if(CROP_SANITIZE STREQUAL "address")
    add_executable(fuzz_${name} ${name}.cpp)
    target_compile_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()  # never built, but clang-tidy needs its flags
    add_library(fuzz_${name} OBJECT EXCLUDE_FROM_ALL ${name}.cpp)
  endif()
  target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
endfunction()

crop_fuzzer(arguments crop_cli)
crop_fuzzer(cells crop_input)
crop_fuzzer(readers crop_matrix)
crop_fuzzer(sketch crop_engine crop_input)
