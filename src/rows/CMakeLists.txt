crop_part(rows
  SOURCES row_counts.cpp row_index.cpp row_share.cpp row_spans.cpp row_sums.cpp selectors.cpp
  USES crop_round crop_answer)
