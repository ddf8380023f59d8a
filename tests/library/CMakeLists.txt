crop_test(library SOURCES library_test.cpp mine_test.cpp USES crop_base)

# tests/cli/test_release_1.py runs it.
add_executable(release_1_program release_1_program.cpp)
target_link_libraries(release_1_program PRIVATE crop::crop)
target_compile_options(release_1_program PRIVATE -O0)
set_target_properties(release_1_program PROPERTIES CXX_STANDARD 17)
add_dependencies(library_test release_1_program)
