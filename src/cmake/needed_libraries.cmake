# Gives the one line that installs all that is missing. Each find_package() would stop at its own
# library, and some are only headers, which nothing would miss until the compiler does.
set(missing)
# pip's build sets CXX to the compiler that made Python, installed or not.
separate_arguments(named_compiler UNIX_COMMAND "$ENV{CXX}")
find_program(CROP_ANY_COMPILER NAMES ${CMAKE_CXX_COMPILER} ${named_compiler} c++ g++ clang++)
mark_as_advanced(CROP_ANY_COMPILER)
if(NOT CROP_ANY_COMPILER)
  list(APPEND missing g++)
endif()
foreach(library
    CLI/App.hpp:libcli11-dev spdlog/spdlog.h:libspdlog-dev fmt/format.h:libfmt-dev
    hwy/highway.h:libhwy-dev xxhash.h:libxxhash-dev fast_float/fast_float.h:libfast-float-dev
    utf8proc.h:libutf8proc-dev zlib.h:zlib1g-dev zstd.h:libzstd-dev lzma.h:liblzma-dev
    bzlib.h:libbz2-dev expat.h:libexpat1-dev xlsxwriter.h:libxlsxwriter-dev
    absl/time/time.h:libabsl-dev simdjson.h:libsimdjson-dev uchardet/uchardet.h:libuchardet-dev)
  string(REPLACE ":" ";" library ${library})
  list(GET library 0 header)
  list(GET library 1 package)
  list(APPEND CROP_LIBRARY_PACKAGES ${package})
  find_path(CROP_HEADERS_${package} ${header})
  mark_as_advanced(CROP_HEADERS_${package})
  if(NOT CROP_HEADERS_${package})
    list(APPEND missing ${package})
  endif()
endforeach()
find_package(PkgConfig)
if(NOT PKG_CONFIG_FOUND)
  list(APPEND missing pkg-config)
endif()
if(CROP_PYTHON AND Python_EXECUTABLE)
  execute_process(
    COMMAND ${Python_EXECUTABLE} -c "import sysconfig; print(sysconfig.get_path('include'))"
    OUTPUT_VARIABLE python_headers OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT EXISTS ${python_headers}/Python.h)
    list(APPEND missing python3-dev)
  endif()
endif()

if(missing)
  execute_process(COMMAND id -u OUTPUT_VARIABLE user OUTPUT_STRIP_TRAILING_WHITESPACE)
  set(apt apt-get)
  if(NOT user STREQUAL "0")
    set(apt "sudo apt-get")
  endif()
  list(JOIN missing " " missing)
  message(FATAL_ERROR "crop needs packages that are not installed, or not under CMAKE_PREFIX_PATH."
                      " On Debian and Ubuntu:\n"
                      "  ${apt} update && ${apt} install ${missing}\n")
endif()
