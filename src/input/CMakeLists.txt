# Static archives where the system has them: each shared library adds to the start-up time.
set(codecs)
foreach(codec z zstd lzma bz2)
  find_library(CROP_LIB_${codec} NAMES lib${codec}.a ${codec} REQUIRED)
  list(APPEND codecs ${CROP_LIB_${codec}})
endforeach()

crop_part(input
  SOURCES
    decompress.cpp encoding.cpp framing.cpp input_file.cpp note_box.cpp survey.cpp text_chunk.cpp
    text_chunker.cpp text_stream.cpp utf8.cpp word_scan.cpp
  USES crop_items ${codecs})
