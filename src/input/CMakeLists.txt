# Static archives where the system has them: each shared library adds to the start-up time.
set(codecs)
foreach(codec z zstd lzma bz2)
  find_library(CROP_LIB_${codec} NAMES lib${codec}.a ${codec} REQUIRED)
  list(APPEND codecs ${CROP_LIB_${codec}})
endforeach()

crop_part(input
  SOURCES
    block_store.cpp bow_parser.cpp cell_scan.cpp column_names.cpp comments.cpp csv.cpp
    decompress.cpp delimiter.cpp detect.cpp detect_table.cpp detect_words.cpp encoding.cpp
    file_sequence.cpp fimi_parser.cpp framing.cpp grouper.cpp input_file.cpp long_rows.cpp
    long_table.cpp name_list.cpp note_box.cpp open_baskets.cpp packed_baskets.cpp row_parsers.cpp
    spmf_names.cpp survey.cpp table_columns.cpp table_sample.cpp table_shape.cpp text_chunk.cpp
    text_chunker.cpp text_stream.cpp truth.cpp utf8.cpp word_scan.cpp
  USES crop_items ${codecs})

# Left to itself, the compiler packs the entries of the lists into vectors, which is slower.
set_source_files_properties(cell_scan.cpp word_scan.cpp
  PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
