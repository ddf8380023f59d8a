find_package(MPI QUIET COMPONENTS C)
if(NOT MPI_C_FOUND)
  message(STATUS "No MPI found, so crop-mpi is not built")
  return()
endif()

crop_program(crop_mpi foreman.cpp launcher_process.cpp lost_host.cpp main.cpp pulse.cpp
             rank_worker.cpp wire.cpp)
target_link_libraries(crop_mpi PRIVATE MPI::MPI_C)
target_compile_definitions(crop_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
set_target_properties(crop_mpi PROPERTIES OUTPUT_NAME crop-mpi)
