crop_part(engine
  SOURCES classic_pass.cpp crew_link.cpp first_pass.cpp further_passes.cpp intake.cpp job.cpp
          ledger.cpp lone_round.cpp plan.cpp reaches.cpp sketch_loader.cpp sketch_saver.cpp
          spool.cpp workspace.cpp
          distinct_sample.cpp pair_sampler.cpp stats_job.cpp
  USES crop_worker)
