find_path(CROP_FAST_FLOAT_INCLUDE fast_float/fast_float.h REQUIRED)

crop_part(matrix
  SOURCES
    entry_parser.cpp entry_store.cpp header.cpp matrix_file.cpp operand.cpp
    outer_products.cpp product_source.cpp unit_store.cpp vector_reader.cpp
  USES crop_input crop_sort)
target_include_directories(crop_matrix SYSTEM PRIVATE ${CROP_FAST_FLOAT_INCLUDE})
