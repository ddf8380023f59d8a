crop_part(answer
  SOURCES contender.cpp contest.cpp measure.cpp ranker.cpp record_sorter.cpp run_file.cpp
  USES crop_items)
