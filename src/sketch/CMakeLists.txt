crop_part(sketch
  SOURCES round_summary.cpp sketch_index.cpp sketch_reader.cpp sketch_writer.cpp summary_table.cpp
          summary_kernels.cpp
  USES crop_items crop_sort)
