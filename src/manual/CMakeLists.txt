add_executable(crop_manual command.cpp completions.cpp main.cpp man_page.cpp)
target_link_libraries(crop_manual PRIVATE crop_cli)
# It runs once, for a millisecond, and optimising CLI11 takes long.
target_compile_options(crop_manual PRIVATE -O0)
set_target_properties(crop_manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

set(folder ${PROJECT_BINARY_DIR}/manual)
file(MAKE_DIRECTORY ${folder})
set(pages)
foreach(name crop.1 crop.bash crop.zsh)
  add_custom_command(OUTPUT ${folder}/${name}
    COMMAND crop_manual ${CMAKE_CURRENT_SOURCE_DIR}/${name}.in ${folder}/${name}
    DEPENDS crop_manual ${name}.in VERBATIM)
  list(APPEND pages ${folder}/${name})
endforeach()
add_custom_target(manual ALL DEPENDS ${pages})
