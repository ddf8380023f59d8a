crop_part(worker
  SOURCES classic_counter.cpp pair_lister.cpp row_share.cpp slices.cpp summariser.cpp worker.cpp
  USES crop_rows)
