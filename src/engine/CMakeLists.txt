crop_part(engine
  SOURCES basket_pairing.cpp choose_way.cpp crew_link.cpp intake.cpp item_filter.cpp
          mine.cpp piece_joiner.cpp plan.cpp query.cpp reading.cpp sketcher.cpp spool.cpp
          value_pairing.cpp window_pairing.cpp
          rows/basket_file.cpp rows/block_plan.cpp rows/item_weights.cpp rows/kth_estimate.cpp
          rows/labels.cpp rows/name_census.cpp rows/name_groups.cpp rows/row_counter.cpp
          rows/sift.cpp rows/whole_rows.cpp
          stats/distinct_sample.cpp stats/pair_sampler.cpp stats/stats_job.cpp
          summaries/classic.cpp summaries/cut_policy.cpp summaries/ledger.cpp
          summaries/residents.cpp summaries/sketch_loader.cpp summaries/sketch_saver.cpp
          summaries/span_round.cpp summaries/summaries.cpp
  USES crop_worker)
