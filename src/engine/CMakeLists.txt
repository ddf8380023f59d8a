crop_part(engine
  SOURCES engine.cpp finding.cpp kth_estimate.cpp plan.cpp query.cpp settings.cpp team.cpp
          intake/intake.cpp intake/piece_joiner.cpp intake/vocabulary.cpp
          exact/block_plan.cpp exact/copy.cpp exact/row_count.cpp exact/stored_items.cpp
          exact/tiles.cpp exact/whole_rows.cpp exact/without_tmpdir.cpp
          groups/count_groups.cpp groups/grouped_rows.cpp
          stats/distinct_sample.cpp stats/pair_sampler.cpp stats/stats_job.cpp
          summaries/classic.cpp summaries/cut_policy.cpp summaries/ledger.cpp
          summaries/residents.cpp summaries/round.cpp summaries/sketch_loader.cpp
          summaries/sketch_saver.cpp summaries/summaries.cpp summaries/recent.cpp summaries/timeline.cpp
  USES crop_worker)
