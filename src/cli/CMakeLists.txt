find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)

crop_part(cli
  SOURCES log.cpp merge.cpp multiply.cpp pairs.cpp peek.cpp program.cpp progress_bar.cpp query.cpp
          query_lines.cpp query_writer.cpp reporter.cpp signals.cpp sketch_source.cpp stats.cpp
          summary_line.cpp
  USES crop_options crop_matrix CLI11::CLI11 spdlog::spdlog_header_only)
# spdlog is slow to optimise, and runs for a moment.
set_source_files_properties(log.cpp PROPERTIES COMPILE_OPTIONS -O1 SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(crop_cli PUBLIC CROP_VERSION="${PROJECT_VERSION}")

# Some systems have the static runtime libraries in a package of their own.
include(CheckLinkerFlag)
check_linker_flag(CXX "-static-libstdc++;-static-libgcc" CROP_STATIC_RUNTIME)

# crop_program(TARGET SOURCES...) links a program that starts quickly: loading shared libraries
# would be a good part of a small run.
function(crop_program target)
  add_executable(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE crop_cli)
  target_link_options(${target} PRIVATE -Wl,--as-needed)
  # The same flags as crop_cli's, to share its precompiled headers.
  target_compile_options(${target} PRIVATE -fPIC)
  target_precompile_headers(${target} REUSE_FROM crop_cli)
  if(CROP_STATIC_RUNTIME)
    target_link_options(${target} PRIVATE -static-libstdc++ -static-libgcc)
  endif()
endfunction()

crop_program(crop_main main.cpp)
set_target_properties(crop_main PROPERTIES OUTPUT_NAME crop)
