# What a wheel holds beside the package's Python files. The command is the program itself, with no
# interpreter in front, so it starts as fast as ever.
install(TARGETS crop_python LIBRARY DESTINATION crop COMPONENT python)
install(TARGETS crop_main RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
crop_install_notices(${SKBUILD_METADATA_DIR}/licenses python)
file(GLOB license ${nanobind_folder}/../nanobind-*.dist-info/LICENSE
                  ${nanobind_folder}/../nanobind-*.dist-info/licenses/LICENSE)
install(FILES ${license} RENAME nanobind.txt DESTINATION ${SKBUILD_METADATA_DIR}/licenses
        COMPONENT python)
# nanobind brings this library, whose notice is the comment at the top of its header.
file(GLOB header ${nanobind_folder}/ext/robin_map/include/tsl/robin_map.h)
if(header)
  file(READ ${header} text)
  string(FIND "${text}" "*/" end)
  string(SUBSTRING "${text}" 0 ${end} notice)
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/robin-map.txt "${notice}")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/robin-map.txt
          DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT python)
endif()

# simdjson is loaded by its name when JSON comes, so no tool would know to bundle it. pip may put
# the module and the command anywhere from each other, so each has a copy within reach.
if(CROP_SIMDJSON_SONAME)
  file(REAL_PATH ${CROP_SIMDJSON_LIBRARY} simdjson)
  foreach(folder crop ${SKBUILD_DATA_DIR}/lib/crop)
    install(FILES ${simdjson} RENAME ${CROP_SIMDJSON_SONAME} DESTINATION ${folder} COMPONENT python)
  endforeach()
  set_target_properties(crop_python PROPERTIES INSTALL_RPATH $ORIGIN)
  set_target_properties(crop_main PROPERTIES INSTALL_RPATH $ORIGIN/../lib/crop)
endif()
