crop_part(rows
  SOURCES row_counts.cpp row_index.cpp row_share.cpp row_spans.cpp row_sums.cpp selectors.cpp
  USES crop_round crop_answer)
# A key's words are made one by one, and loading them as one vector would wait for both stores.
set_source_files_properties(selectors.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
