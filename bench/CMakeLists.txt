add_executable(time_projector time_projector.c)
target_link_libraries(time_projector PRIVATE ogmct_library)

add_executable(time_system time_system.c)
target_link_libraries(time_system PRIVATE ogmct_library)

add_library(region_timer MODULE region_timer.c)
target_compile_definitions(region_timer PRIVATE _GNU_SOURCE)
target_link_libraries(region_timer PRIVATE OpenMP::OpenMP_C ${CMAKE_DL_LIBS})
