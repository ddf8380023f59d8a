# Uses ccache and mold where they are installed.
option(CROP_CCACHE "Compile through ccache if it is installed" ON)
find_program(CCACHE_PROGRAM ccache)
if(CROP_CCACHE AND CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()
if(CMAKE_CXX_COMPILER_LAUNCHER MATCHES "^([^;]*/)?ccache$")
  # Relative paths let checkouts share their results. Precompiled headers need this sloppiness.
  # With DEPEND, a miss costs no extra run of the preprocessor.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1
      CCACHE_SLOPPINESS=pch_defines,time_macros CCACHE_DEPEND=1 CCACHE_INODECACHE=1
      ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()

# Only the tests are enough programs for the linker to matter.
if(CROP_TESTS)
  include(CheckLinkerFlag)
  check_linker_flag(CXX -fuse-ld=mold CROP_MOLD)
  if(CROP_MOLD)
    add_link_options(-fuse-ld=mold)
  endif()
endif()
