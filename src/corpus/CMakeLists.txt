crop_part(corpus
  SOURCES block.cpp corpus.cpp corpus_file.cpp dense.cpp index.cpp labelling.cpp pair_table.cpp
          select.cpp sorted_baskets.cpp totals.cpp
  USES crop_answer crop_sketch crop_parallel)
