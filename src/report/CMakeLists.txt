# The static archive spares each run the loading of one more shared library.
find_library(UTF8PROC_LIBRARY NAMES libutf8proc.a utf8proc REQUIRED)
find_path(UTF8PROC_INCLUDE_DIR utf8proc.h REQUIRED)

set(compressors)
foreach(name z zstd)  # as src/input has found them
  list(APPEND compressors
       $<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,${CROP_LIB_${name}},${CROP_SHARED_LIB_${name}}>)
endforeach()

# It is loaded by this name, and only for a workbook.
find_library(CROP_XLSXWRITER_LIBRARY libxlsxwriter.so REQUIRED)
execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${CROP_XLSXWRITER_LIBRARY} OUTPUT_VARIABLE headers
                COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCH "SONAME +([^\n]+)" _ "${headers}")
set(CROP_XLSXWRITER_SONAME ${CMAKE_MATCH_1})
set(CROP_XLSXWRITER_SONAME ${CMAKE_MATCH_1} PARENT_SCOPE)

# The time of these goes to the libraries that they call.
set(seldom_run compressors.cpp html_writer.cpp new_workbook.cpp parquet_writer.cpp presentation.cpp
               workbook_writer.cpp)
crop_part(report
  SOURCES columns.cpp delimited_writer.cpp escape.cpp json_writer.cpp
          matrix_market_writer.cpp number_text.cpp output.cpp row_lines.cpp table_writer.cpp write_report.cpp
          ${seldom_run}
  USES crop_answer ${UTF8PROC_LIBRARY} ${compressors} ${CMAKE_DL_LIBS})
set_source_files_properties(${seldom_run} PROPERTIES COMPILE_OPTIONS -O1)
target_compile_definitions(crop_report PRIVATE CROP_XLSXWRITER_SONAME="${CROP_XLSXWRITER_SONAME}")
target_include_directories(crop_report SYSTEM PRIVATE ${CROP_HEADERS_libxlsxwriter-dev})
target_include_directories(crop_report SYSTEM PRIVATE ${UTF8PROC_INCLUDE_DIR})

# page/page.html takes in each of the other files where it says @FILE_NAME@.
foreach(name page.css text.js figure.js report.js wording.js table.js layout.js network.js heat_map.js
             save.js main.js page.html)
  file(READ page/${name} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${name})
endforeach()
string(CONFIGURE "${page.html}" PAGE @ONLY)
configure_file(page.hpp.in generated/report/page.hpp @ONLY)
target_include_directories(crop_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
