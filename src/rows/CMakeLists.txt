crop_part(rows
  SOURCES row_counter.cpp row_counts.cpp row_spans.cpp row_sums.cpp selectors.cpp
          unmet_partners.cpp
  USES crop_corpus)
