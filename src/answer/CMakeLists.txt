crop_part(answer
  SOURCES contender.cpp contest.cpp counted_rows.cpp measure.cpp proof.cpp ranker.cpp row_keys.cpp
          row_pages.cpp
  USES crop_items crop_sort)
