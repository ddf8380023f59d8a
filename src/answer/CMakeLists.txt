crop_part(answer
  SOURCES contender.cpp contest.cpp counted_rows.cpp exact_math.cpp hurdle.cpp measure.cpp proof.cpp
          question.cpp ranker.cpp row_keys.cpp row_pages.cpp
  USES crop_items crop_sort)
