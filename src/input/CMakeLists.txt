# Static archives where the system has them: each shared library adds to the start-up time.
set(codecs)
foreach(codec z zstd lzma bz2)
  find_library(CROP_LIB_${codec} NAMES lib${codec}.a ${codec} REQUIRED)
  list(APPEND codecs ${CROP_LIB_${codec}})
endforeach()

crop_part(input
  SOURCES
    file_sequence.cpp note_box.cpp open_baskets.cpp
    bytes/decompress.cpp bytes/encoding.cpp bytes/input_file.cpp bytes/text_stream.cpp
    text/framing.cpp text/survey.cpp text/text_chunk.cpp text/text_chunker.cpp text/utf8.cpp
    text/word_scan.cpp
    containers/cell_scan.cpp containers/csv.cpp
    layouts/bow_parser.cpp layouts/comments.cpp layouts/fimi_parser.cpp layouts/name_list.cpp
    layouts/row_parsers.cpp layouts/spmf_names.cpp layouts/truth.cpp
    grouping/block_store.cpp grouping/grouper.cpp grouping/long_rows.cpp grouping/long_table.cpp
    grouping/packed_baskets.cpp
    detection/column_names.cpp detection/delimiter.cpp detection/detect.cpp
    detection/detect_table.cpp detection/detect_words.cpp detection/table_columns.cpp
    detection/table_sample.cpp detection/table_shape.cpp
  USES crop_items ${codecs})

# Left to itself, the compiler packs the entries of the lists into vectors, which is slower.
set_source_files_properties(containers/cell_scan.cpp text/word_scan.cpp
  PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
# Highway has these include themselves, once for each target.
set_source_files_properties(containers/cell_scan.cpp text/survey.cpp text/word_scan.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
