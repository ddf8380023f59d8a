# The Python package. In the build folder it is whole under python/, to be put on PYTHONPATH.
option(CROP_PYTHON "Build the Python package, with the nanobind that Python_EXECUTABLE has" OFF)
if(NOT CROP_PYTHON)
  return()
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_folder OUTPUT_STRIP_TRAILING_WHITESPACE
                COMMAND_ERROR_IS_FATAL ANY)
cmake_path(GET nanobind_folder PARENT_PATH nanobind_folder)
# pip puts it in a new folder for each build. With a copy, ccache sees the same paths each time.
file(REMOVE_RECURSE ${CMAKE_CURRENT_BINARY_DIR}/nanobind)
file(COPY ${nanobind_folder}/ DESTINATION ${CMAKE_CURRENT_BINARY_DIR}/nanobind PATTERN *.py* EXCLUDE)
set(nanobind_DIR ${CMAKE_CURRENT_BINARY_DIR}/nanobind/cmake)
find_package(nanobind CONFIG REQUIRED)

# This code runs once a call or once a batch, but for the loops of the first two files.
nanobind_add_module(crop_python NB_SUPPRESS_WARNINGS NOMINSIZE NOSTRIP parts.cpp rows.cpp module.cpp
                    call_input.cpp parquet_encoder.cpp python_table.cpp sketch.cpp supervise.cpp)
set_source_files_properties(module.cpp call_input.cpp parquet_encoder.cpp python_table.cpp sketch.cpp
                            supervise.cpp PROPERTIES COMPILE_OPTIONS -O1)
if(TARGET nanobind-static)
  target_compile_options(nanobind-static PRIVATE -O1 -w)
endif()
# `python -m crop` is the whole command, which only there can read Parquet.
target_link_libraries(crop_python PRIVATE crop_embed $<LINK_ONLY:crop_cli>)
target_compile_definitions(crop_python PRIVATE CROP_VERSION="${PROJECT_VERSION}")
target_link_options(crop_python PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)
set(package ${PROJECT_BINARY_DIR}/python/crop)
set_target_properties(crop_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})

# A new file changes its folder.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS crop)
file(GLOB sources crop/*.py crop/*.pyi crop/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(source IN LISTS sources)
  cmake_path(GET source FILENAME name)
  file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
endforeach()

if(SKBUILD)
  include(wheel.cmake)
endif()
