# The static archive spares each run the loading of one more shared library.
find_library(UTF8PROC_LIBRARY NAMES libutf8proc.a utf8proc REQUIRED)
find_path(UTF8PROC_INCLUDE_DIR utf8proc.h REQUIRED)

crop_part(report
  SOURCES columns.cpp delimited_writer.cpp escape.cpp html_writer.cpp json_writer.cpp
          matrix_market_writer.cpp number_text.cpp output.cpp row_lines.cpp table_writer.cpp write_report.cpp
  USES crop_answer ${UTF8PROC_LIBRARY})
target_include_directories(crop_report SYSTEM PRIVATE ${UTF8PROC_INCLUDE_DIR})

# page/page.html takes in each of the other files where it says @FILE_NAME@.
foreach(name page.css text.js report.js wording.js table.js layout.js network.js heat_map.js
             main.js page.html)
  file(READ page/${name} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${name})
endforeach()
string(CONFIGURE "${page.html}" PAGE @ONLY)
configure_file(page.hpp.in generated/report/page.hpp @ONLY)
target_include_directories(crop_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
