crop_part(sort SOURCES in_order.cpp record_buffer.cpp run_file.cpp words.cpp USES crop_base)
