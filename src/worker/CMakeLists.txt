crop_part(worker
  SOURCES classic_counter.cpp pair_lister.cpp recounter.cpp shortlist.cpp summariser.cpp worker.cpp
  USES crop_round crop_answer)
