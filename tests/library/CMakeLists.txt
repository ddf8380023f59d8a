crop_test(library SOURCES library_test.cpp mine_test.cpp USES crop_base)

# tests/cli/test_releases.py runs them.
foreach(program release_1_program release_1_1_program)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE crop::crop)
  target_compile_options(${program} PRIVATE -O0)
  set_target_properties(${program} PROPERTIES CXX_STANDARD 17)
  add_dependencies(library_test ${program})
endforeach()
