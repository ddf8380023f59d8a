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

# libxlsxwriter brings these.
foreach(package libminizip1 libssl3)
  install(FILES /usr/share/doc/${package}/copyright OPTIONAL RENAME ${package}.txt
          DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT python)
endforeach()

# These are loaded by their names when they are needed, so no tool would know to bundle them.
foreach(name SIMDJSON XLSXWRITER)
  if(CROP_${name}_SONAME)
    file(REAL_PATH ${CROP_${name}_LIBRARY} library)
    install(FILES ${library} RENAME ${CROP_${name}_SONAME} DESTINATION crop COMPONENT python)
  endif()
endforeach()
set_target_properties(crop_python PROPERTIES INSTALL_RPATH $ORIGIN)
# The command looks for the package in each place that pip may put it; the first is --target's.
set(python python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
set(places . lib/${python}/site-packages lib64/${python}/site-packages lib/${python}/dist-packages
           lib/${python}t/site-packages lib/python)
list(TRANSFORM places REPLACE "(.+)" "$ORIGIN/../\\1/crop")
set_target_properties(crop_main PROPERTIES INSTALL_RPATH "${places}")
