crop_part(round
  SOURCES combine.cpp dense_combiner.cpp labelling.cpp pair_table.cpp round.cpp sieve.cpp sieve_lane.cpp
          span_combiner.cpp sparse_combiner.cpp weighted_combiner.cpp
  USES crop_sketch crop_parallel)
