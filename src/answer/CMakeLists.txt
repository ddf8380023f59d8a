crop_part(answer
  SOURCES contest.cpp discoveries.cpp exact_math.cpp fisher.cpp hurdle.cpp key_sorter.cpp
          measure.cpp proof.cpp question.cpp ranked_items.cpp ranking.cpp
          row_keys.cpp row_pages.cpp
  USES crop_items crop_sort)
