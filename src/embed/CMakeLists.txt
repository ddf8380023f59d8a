crop_part(embed
  SOURCES arrow_export.cpp call.cpp control.cpp kept_report.cpp kept_report_bytes.cpp
          live_sketch.cpp memory_product.cpp partitions.cpp sketch_check.cpp
  USES crop_options crop_matrix)
# These run once a call.
set_source_files_properties(call.cpp control.cpp live_sketch.cpp partitions.cpp
                            PROPERTIES COMPILE_OPTIONS -O1)
