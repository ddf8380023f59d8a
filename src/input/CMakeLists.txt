# Static archives where the system has them: each shared library adds to the start-up time.
set(codecs)
foreach(codec z zstd lzma bz2)
  find_library(CROP_LIB_${codec} NAMES lib${codec}.a ${codec} REQUIRED)
  list(APPEND codecs ${CROP_LIB_${codec}})
endforeach()

crop_part(input
  SOURCES
    comments.cpp decompress.cpp detect.cpp detect_words.cpp encoding.cpp file_sequence.cpp
    fimi_parser.cpp framing.cpp input_file.cpp name_list.cpp note_box.cpp open_baskets.cpp
    spmf_names.cpp survey.cpp text_chunk.cpp text_chunker.cpp text_stream.cpp utf8.cpp word_scan.cpp
  USES crop_items ${codecs})
