# Makes the target ogmct_hdf5, if there is an HDF5. One that the user names comes first, then that of
# pkg-config. Many have no hdf5.pc, and CMake finds those by their h5cc or under CMAKE_PREFIX_PATH.
if(PKG_CONFIG_FOUND AND NOT HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT})
  pkg_check_modules(hdf5 QUIET hdf5)
else()
  set(hdf5_FOUND OFF)
endif()
if(hdf5_FOUND)
  set(HDF5_VERSION ${hdf5_VERSION})
  set(HDF5_INCLUDE_DIRS ${hdf5_INCLUDE_DIRS})
  set(HDF5_LIBRARIES ${hdf5_LINK_LIBRARIES})
else()
  # HDF5's own package for CMake would pass its _GNU_SOURCE on to us.
  set(HDF5_NO_FIND_PACKAGE_CONFIG_FILE ON)
  find_package(HDF5 QUIET COMPONENTS C)
  if(NOT HDF5_FOUND)
    return()
  endif()
endif()

# Older ones can neither project a virtual dataset's selections nor open a file without a lock.
if(HDF5_VERSION VERSION_LESS 1.10.7 OR HDF5_VERSION VERSION_EQUAL 1.12.0)
  message(FATAL_ERROR "ogmct needs HDF5 1.10.7 or later, but not 1.12.0, and found ${HDF5_VERSION} "
                      "in ${HDF5_INCLUDE_DIRS}\nSet HDF5_ROOT to another's prefix, and configure "
                      "in an empty folder. Or install the wheel, which carries its own.")
endif()

add_library(ogmct_hdf5 INTERFACE IMPORTED)
target_include_directories(ogmct_hdf5 INTERFACE ${HDF5_INCLUDE_DIRS})
target_link_libraries(ogmct_hdf5 INTERFACE ${HDF5_LIBRARIES})
# The header of a parallel HDF5 includes mpi.h.
if(HDF5_IS_PARALLEL)
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(ogmct_hdf5 INTERFACE MPI::MPI_C)
endif()
