crop_part(base
  SOURCES atomic_file.cpp doorbell.cpp file.cpp region.cpp simd.cpp thread_pool.cpp
  USES Threads::Threads fmt::fmt-header-only)
target_include_directories(crop_base SYSTEM PUBLIC ${HWY_INCLUDE_DIRS} ${XXHASH_INCLUDE_DIRS})
# Only Highway's assertions need its library; see simd.hpp for why a release does without.
target_link_libraries(crop_base PUBLIC $<$<CONFIG:Debug>:PkgConfig::HWY>)
