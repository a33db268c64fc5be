foreach(program time_projector time_cone time_system time_device make_cone image_error)
  add_executable(${program} ${program}.c)
  target_link_libraries(${program} PRIVATE ogmct_library)
endforeach()

add_library(region_timer MODULE region_timer.c)
target_compile_definitions(region_timer PRIVATE _GNU_SOURCE)
target_link_libraries(region_timer PRIVATE OpenMP::OpenMP_C ${CMAKE_DL_LIBS})
