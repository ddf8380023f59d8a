# Names all the libraries that are missing at once. Each find_package() would stop at its own, and
# some are only headers, which nothing would miss until the compiler does.
set(missing)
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

if(missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "crop needs libraries that are not installed, or not under CMAKE_PREFIX_PATH."
                      " On Debian and Ubuntu:\n  apt-get install ${missing}\n")
endif()
