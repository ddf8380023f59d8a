crop_part(base
  SOURCES atomic_file.cpp doorbell.cpp exact_sum.cpp file.cpp region.cpp replacing.cpp simd.cpp
          starting_core.cpp thread_pool.cpp work.cpp
  USES Threads::Threads)
if(fmt_VERSION MATCHES "^9\\.")
  target_sources(crop_base PRIVATE fmt_code.cpp)
  target_include_directories(crop_base SYSTEM PUBLIC
                             $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)
else()  # what fmt_code.cpp must name differs from version to version
  target_link_libraries(crop_base PUBLIC fmt::fmt-header-only)
endif()
target_include_directories(crop_base SYSTEM PUBLIC ${HWY_INCLUDE_DIRS} ${XXHASH_INCLUDE_DIRS})
# Only Highway's assertions need its library; see simd.hpp for why a release does without.
target_link_libraries(crop_base PUBLIC $<$<CONFIG:Debug>:PkgConfig::HWY>)
set_source_files_properties(fmt_code.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
