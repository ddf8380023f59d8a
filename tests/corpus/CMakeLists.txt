crop_test(corpus SOURCES corpus_test.cpp kernels_test.cpp USES crop_rows)
