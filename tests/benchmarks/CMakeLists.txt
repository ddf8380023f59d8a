find_package(benchmark REQUIRED)

add_executable(kernel_benchmarks kernel_benchmarks.cpp)
target_include_directories(kernel_benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(kernel_benchmarks PRIVATE crop_worker crop_input benchmark::benchmark_main)
set_target_properties(kernel_benchmarks PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
