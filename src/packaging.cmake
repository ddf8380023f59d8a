# What `cmake --install` installs, and the Debian packages that `cpack` makes of it: one a component.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(manual ${PROJECT_BINARY_DIR}/manual)
install(TARGETS crop_main COMPONENT program)
install(FILES ${manual}/crop.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT program)
install(FILES ${manual}/crop.bash RENAME crop
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT program)
install(FILES ${manual}/crop.zsh RENAME _crop
        DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions COMPONENT program)
install(FILES README.md OPTIONAL TYPE DOC COMPONENT program)
install(DIRECTORY docs TYPE DOC COMPONENT program)

crop_install_notices(${CMAKE_INSTALL_DOCDIR}/notices program)

if(TARGET crop_mpi)
  # A cluster's MPI is seldom where the loader looks.
  set_target_properties(crop_mpi PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS crop_mpi COMPONENT mpi)
  install(FILES src/manual/crop-mpi.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT mpi)
endif()

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/crop)
install(TARGETS crop_library EXPORT crop
        LIBRARY COMPONENT library NAMELINK_COMPONENT development
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/crop TYPE INCLUDE COMPONENT development)
install(EXPORT crop NAMESPACE crop:: FILE cropConfig.cmake DESTINATION ${config_folder}
        COMPONENT development)
write_basic_package_version_file(cropConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/cropConfigVersion.cmake DESTINATION ${config_folder}
        COMPONENT development)

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PACKAGE_CONTACT "The crop developers")
set(CPACK_PACKAGE_VENDOR ${CPACK_PACKAGE_CONTACT})
set(CPACK_STRIP_FILES ON)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/manual/debian_layout.cmake)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME crop)
# These are loaded only for JSON and for a workbook, so no tool finds them by itself.
set(loaded_later ${CROP_SIMDJSON_SONAME} ${CROP_XLSXWRITER_SONAME})
list(TRANSFORM loaded_later REPLACE "\\.so\\." "")
list(JOIN loaded_later ", " CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS ${CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS})
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SUGGESTS crop-mpi)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "The command, its manual, and completions for bash and zsh.")

set(CPACK_DEBIAN_MPI_PACKAGE_NAME crop-mpi)
set(mpirun_package openmpi-bin)
if(MPI_C_LIB_NAMES MATCHES "mpich")
  set(mpirun_package mpich)
endif()
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "crop (= ${PROJECT_VERSION}), ${mpirun_package}")
set(CPACK_DEBIAN_MPI_DESCRIPTION "The same command, with its workers on the ranks of an MPI job.")

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libcrop${PROJECT_VERSION_MAJOR})
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The shared library.")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")

set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libcrop-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS
    "${CPACK_DEBIAN_LIBRARY_PACKAGE_NAME} (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "The library's header, and its target for CMake.")
include(CPack)
