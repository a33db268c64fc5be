# What is installed, and the Debian package of it. The Python package takes the runtime alone.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# src/io/system/shipped.c looks for these, also beside the program in the build tree.
install(DIRECTORY phantoms configs DESTINATION share/ogmct COMPONENT runtime)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/ogmct)
foreach(folder phantoms configs)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/ogmct/${folder}
       SYMBOLIC)
endforeach()

# bash-completion looks in the share/ that is beside a program's bin/.
set(completions share/bash-completion/completions)
if(SKBUILD)
  set(completions ${SKBUILD_DATA_DIR}/${completions})
endif()
install(FILES scripts/ogmct.bash DESTINATION ${completions} RENAME ogmct COMPONENT runtime)

install(TARGETS ogmct COMPONENT runtime)
install(TARGETS ogmct_shared EXPORT ogmct COMPONENT runtime
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
if(OGMCT_MPI)
  install(TARGETS ogmct-mpi)
endif()
install(FILES src/include/ogmct.h TYPE INCLUDE)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN *.in EXCLUDE)
configure_file(docs/ogmct.1.in ogmct.1 @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ogmct.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ogmct)
install(EXPORT ogmct NAMESPACE ogmct:: FILE ogmctConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(ogmctConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/ogmctConfigVersion.cmake DESTINATION ${package_folder})

# Relative to the file itself, so that the prefix may be chosen or moved later.
file(RELATIVE_PATH include_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/ogmct.pc.in ogmct.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ogmct.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The ogmct project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
if(OGMCT_MPI)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS openmpi-bin)
endif()
include(CPack)
