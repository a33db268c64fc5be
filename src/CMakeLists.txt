# All but the programs, and the kernels that are chosen below.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^(cli|mpi|operators/kernels)/")

add_library(ogmct_objects OBJECT ${sources} operators/kernels/find.c operators/kernels/portable.c)
set_target_properties(ogmct_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(ogmct_objects PRIVATE -fno-semantic-interposition)
target_include_directories(ogmct_objects PUBLIC . include)
target_compile_definitions(ogmct_objects PRIVATE OGMCT_VERSION="${PROJECT_VERSION}")
target_link_libraries(ogmct_objects PUBLIC OpenMP::OpenMP_C Threads::Threads ogmct_hdf5
                      PkgConfig::LIBRARIES m ${CMAKE_DL_LIBS})

include(../cmake/embed.cmake)
include(../cmake/kernels.cmake)
foreach(asset page.css page.js)
  embed(report/${asset} ${CMAKE_CURRENT_BINARY_DIR}/${asset}.inc)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/${asset})
endforeach()
target_include_directories(ogmct_objects PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

set_source_files_properties(penalty/filters.c penalty/potential.c operators/fourier/cone_plane.c
  operators/oblique/screen.c restore/tile.c
  PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

if(OGMCT_DSDP)
  if(NOT dsdp_is_installed)
    message(FATAL_ERROR "OGMCT_DSDP needs DSDP (Debian: libdsdp-dev)")
  endif()
  target_compile_definitions(ogmct_objects PUBLIC OGMCT_HAS_DSDP)
  target_include_directories(ogmct_objects SYSTEM PRIVATE ${DSDP_HEADERS})
  target_link_libraries(ogmct_objects PUBLIC ${DSDP_LIBRARY})
endif()

# Only these two files are compiled for newer processors, and they run only where find.c allows.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  target_sources(ogmct_objects PRIVATE operators/kernels/avx2.c operators/kernels/avx512.c)
  set(avx2 -mavx2 -mfma -ffp-contract=fast)
  set(avx512 ${avx2} -mavx512f -mavx512dq -mavx512vl -mprefer-vector-width=512)
  # Sanitized, they would take most of the time of every test. So only the operators' own tests,
  # which run them on all kinds of geometry, link sanitized copies.
  if(OGMCT_SANITIZE)
    add_library(ogmct_sanitized_kernels OBJECT operators/kernels/avx2.c operators/kernels/avx512.c)
    target_link_libraries(ogmct_sanitized_kernels PRIVATE ogmct_objects)
    foreach(flag -fno-sanitize=all -O2)
      list(APPEND avx2 "$<$<STREQUAL:$<TARGET_PROPERTY:NAME>,ogmct_objects>:${flag}>")
      list(APPEND avx512 "$<$<STREQUAL:$<TARGET_PROPERTY:NAME>,ogmct_objects>:${flag}>")
    endforeach()
  endif()
  set_source_files_properties(operators/kernels/avx2.c PROPERTIES COMPILE_OPTIONS "${avx2}")
  set_source_files_properties(operators/kernels/avx512.c PROPERTIES COMPILE_OPTIONS "${avx512}")
endif()

# The programs and the tests link the static library, which has the inner functions too.
add_library(ogmct_library STATIC)
target_link_libraries(ogmct_library PUBLIC ogmct_objects)

add_library(ogmct_shared SHARED)
target_link_libraries(ogmct_shared PRIVATE ogmct_objects)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/include/ogmct.map)
target_link_options(ogmct_shared PRIVATE LINKER:--version-script=${exports})
set_target_properties(ogmct_shared PROPERTIES EXPORT_NAME ogmct LINK_DEPENDS ${exports})
set_target_properties(ogmct_library ogmct_shared PROPERTIES OUTPUT_NAME ogmct)
# A wheel cannot hold links. The interface only ever grows, so the soname does not follow the version.
if(NOT SKBUILD)
  set_target_properties(ogmct_shared PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION 0
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

add_library(ogmct_cli OBJECT cli/program.c cli/commands.c cli/arguments.c cli/console.c)
target_link_libraries(ogmct_cli PUBLIC ogmct_library)

add_executable(ogmct cli/main.c)
target_link_libraries(ogmct PRIVATE ogmct_cli)

if(OGMCT_MPI)
  add_executable(ogmct-mpi mpi/main.c)
  target_link_libraries(ogmct-mpi PRIVATE ogmct_cli MPI::MPI_C)
endif()
