find_package(CLI11 REQUIRED)

# What the command, the library and Python share. None of it logs or handles a signal.
crop_part(options
  SOURCES flags.cpp input_flags.cpp job_flags.cpp outcome.cpp resolve.cpp values.cpp
  USES crop_engine crop_input crop_matrix crop_report)
target_link_libraries(crop_options PRIVATE CLI11::CLI11)
# CLI11 is slow to optimise, and runs for a moment.
set_source_files_properties(flags.cpp PROPERTIES
  COMPILE_OPTIONS -O1 COMPILE_DEFINITIONS CROP_VERSION="${PROJECT_VERSION}"
  SKIP_UNITY_BUILD_INCLUSION ON)
