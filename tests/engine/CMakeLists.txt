set(plain_sources plain_count.cpp sample.cpp)
crop_test(engine SHARDS 4
                 SOURCES ${plain_sources} runs.cpp mine_test.cpp pairings_test.cpp query_test.cpp
                         summaries_test.cpp whole_rows_test.cpp)
# These go through millions of pairs, and have no assertions to compile.
set_source_files_properties(${plain_sources} PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
if(CROP_SANITIZE)
  set_property(SOURCE ${plain_sources} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
  # Watching the reference would take longer than watching the engine.
  set_property(SOURCE plain_count.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all)
endif()
