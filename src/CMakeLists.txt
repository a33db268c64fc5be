set(folders base geometry io optim settings phantom prepare projector model report job)
list(TRANSFORM folders APPEND /*.c OUTPUT_VARIABLE patterns)
file(GLOB sources CONFIGURE_DEPENDS ${patterns})

add_library(ogmct_library STATIC ${sources} projector/kernels/find.c projector/kernels/portable.c)
set_target_properties(ogmct_library PROPERTIES OUTPUT_NAME ogmct)
target_include_directories(ogmct_library PUBLIC . include)
target_compile_definitions(ogmct_library PRIVATE OGMCT_VERSION="${PROJECT_VERSION}")
target_link_libraries(ogmct_library PUBLIC OpenMP::OpenMP_C PkgConfig::LIBRARIES m)

if(OGMCT_DSDP)
  if(NOT dsdp_is_installed)
    message(FATAL_ERROR "OGMCT_DSDP needs DSDP (Debian: libdsdp-dev)")
  endif()
  target_compile_definitions(ogmct_library PUBLIC OGMCT_HAS_DSDP)
  target_include_directories(ogmct_library SYSTEM PRIVATE ${DSDP_INCLUDE_DIR})
  target_link_libraries(ogmct_library PUBLIC ${DSDP_LIBRARY})
endif()

# Only these two files are compiled for newer processors, and they run only where find.c allows.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  target_sources(ogmct_library PRIVATE projector/kernels/avx2.c projector/kernels/avx512.c)
  set(avx2 -mavx2 -mfma -ffp-contract=fast)
  set(avx512 ${avx2} -mavx512f -mavx512dq -mavx512vl -mprefer-vector-width=512)
  set_source_files_properties(projector/kernels/avx2.c PROPERTIES COMPILE_OPTIONS "${avx2}")
  set_source_files_properties(projector/kernels/avx512.c PROPERTIES COMPILE_OPTIONS "${avx512}")
endif()

add_library(ogmct_cli OBJECT cli/program.c cli/arguments.c cli/console.c)
target_link_libraries(ogmct_cli PUBLIC ogmct_library)

add_executable(ogmct cli/main.c)
target_link_libraries(ogmct PRIVATE ogmct_cli)

if(OGMCT_MPI)
  add_executable(ogmct-mpi mpi/main.c)
  target_link_libraries(ogmct-mpi PRIVATE ogmct_cli MPI::MPI_C)
endif()
