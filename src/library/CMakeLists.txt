# Shared, so that the internal parts and all that they use are inside it, and hidden.
add_library(crop_library SHARED basket_buffer.cpp mine.cpp sketch.cpp)
add_library(crop::crop ALIAS crop_library)
target_include_directories(crop_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(crop_library INTERFACE cxx_std_17)
target_link_libraries(crop_library PRIVATE crop_embed)
target_link_options(crop_library PRIVATE
  LINKER:--as-needed LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(crop_library PROPERTIES
  OUTPUT_NAME crop EXPORT_NAME crop VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_precompile_headers(crop_library REUSE_FROM crop_base)
