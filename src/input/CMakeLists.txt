# A program takes static archives where the system has them, as each shared library adds to its
# start-up time. They are not fit to be part of libcrop or of the Python module.
set(libraries)
set(is_program $<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>)
pkg_check_modules(ABSL_TIME REQUIRED absl_time)
list(FILTER ABSL_TIME_LIBRARIES INCLUDE REGEX "^absl_")
foreach(name expat uchardet utf8proc z zstd lzma bz2 ${ABSL_TIME_LIBRARIES})
  find_library(CROP_LIB_${name} NAMES lib${name}.a ${name} REQUIRED)
  find_library(CROP_SHARED_LIB_${name} ${name} REQUIRED)
  list(APPEND libraries $<IF:${is_program},${CROP_LIB_${name}},${CROP_SHARED_LIB_${name}}>)
endforeach()

set(run_often
  arrow/arrow_container.cpp arrow/built_batch.cpp arrow/column.cpp arrow/column_parsers.cpp
  arrow/key_runs.cpp arrow/sorted_table.cpp arrow/typed_cells.cpp
  bytes/decompress.cpp bytes/encoding.cpp bytes/input_file.cpp bytes/text_stream.cpp
  containers/arff.cpp containers/cell_scan.cpp containers/container.cpp containers/csv.cpp
  containers/json.cpp containers/json_splitter.cpp containers/json_values.cpp
  containers/workbook/shared_strings.cpp containers/workbook/sheet.cpp
  containers/workbook/merged_cells.cpp
  containers/workbook/xml_reader.cpp file_sequence.cpp grouping/basket_packer.cpp
  grouping/block_store.cpp layouts/basket_cuts.cpp layouts/row_details.cpp
  grouping/grouper.cpp grouping/long_rows.cpp grouping/long_table.cpp grouping/packed_baskets.cpp
  grouping/open_sessions.cpp grouping/row_thinner.cpp
  grouping/session_stream.cpp last_stretch.cpp layouts/row_time.cpp
  layouts/stretch_survey.cpp grouping/basket_groups.cpp rows/period.cpp
  layouts/bow_parser.cpp layouts/comments.cpp layouts/csv_parsers.cpp layouts/fimi_parser.cpp
  layouts/line_parsers.cpp layouts/parse_context.cpp layouts/row_reader.cpp layouts/spmf_names.cpp
  layouts/table_parser.cpp open_baskets.cpp rows/condition.cpp rows/item_names.cpp
  rows/list_cell.cpp rows/missing.cpp rows/name_list.cpp rows/numbers.cpp rows/pieces.cpp
  layouts/basket_sink.cpp layouts/fill_down.cpp rows/name_watch.cpp rows/scale.cpp rows/time.cpp
  rows/time_format.cpp rows/time_text.cpp
  rows/truth.cpp text/framing.cpp text/prose_words.cpp text/survey.cpp text/text_chunk.cpp
  text/text_chunker.cpp text/utf8.cpp text/word_scan.cpp)
# These see a sample of each file once, and optimising them fully would double their build.
set(run_once
  arrow/import.cpp arrow/parquet.cpp arrow/table_chunker.cpp arrow/table_columns.cpp
  advice.cpp containers/source_file.cpp containers/source_files.cpp
  containers/workbook/archive_stream.cpp
  containers/workbook/workbook.cpp containers/workbook/zip_archive.cpp
  containers/workbook/zip_directory.cpp
  containers/table_sample.cpp input_options.cpp names_file.cpp
  note_box.cpp peek.cpp findings.cpp layouts/bind_columns.cpp layouts/date_survey.cpp
  detection/cautions.cpp detection/column_names.cpp detection/detect.cpp detection/dialect.cpp
  detection/explain.cpp detection/fit_attributes.cpp detection/fit_baskets.cpp
  detection/fit_lists.cpp detection/fit_long.cpp detection/fit_options.cpp detection/header.cpp
  detection/header_signs.cpp detection/line_doubts.cpp detection/list_shape.cpp
  detection/plain_lines.cpp detection/profile.cpp detection/readings.cpp detection/separator.cpp
  detection/reading_options.cpp detection/settle.cpp
  containers/printed_table.cpp bytes/guess_encoding.cpp)
set_source_files_properties(${run_once} PROPERTIES COMPILE_OPTIONS -O1)
crop_part(input SOURCES ${run_often} ${run_once} USES crop_items crop_sort ${libraries})

find_package(simdjson REQUIRED)
get_target_property(simdjson_type simdjson::simdjson TYPE)
if(simdjson_type STREQUAL "SHARED_LIBRARY")
  # It is loaded only for JSON: see json_values.cpp.
  get_target_property(configurations simdjson::simdjson IMPORTED_CONFIGURATIONS)
  list(GET configurations 0 configuration)
  get_target_property(soname simdjson::simdjson IMPORTED_SONAME_${configuration})
  get_target_property(location simdjson::simdjson IMPORTED_LOCATION_${configuration})
  set(CROP_SIMDJSON_SONAME ${soname} PARENT_SCOPE)
  set(CROP_SIMDJSON_LIBRARY ${location} PARENT_SCOPE)
  target_compile_definitions(crop_input PRIVATE CROP_SIMDJSON_SONAME="${soname}")
  target_include_directories(crop_input SYSTEM PRIVATE
    $<TARGET_PROPERTY:simdjson::simdjson,INTERFACE_INCLUDE_DIRECTORIES>)
  target_link_libraries(crop_input PUBLIC ${CMAKE_DL_LIBS})
else()
  target_link_libraries(crop_input PRIVATE simdjson::simdjson)
endif()

# Left to itself, the compiler packs the entries of the lists into vectors, which is slower.
set_source_files_properties(containers/cell_scan.cpp text/word_scan.cpp
  PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
