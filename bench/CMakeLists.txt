find_package(benchmark 1.7 REQUIRED)

add_library(halocline_workload STATIC gpu.cpp workload.cpp)
target_link_libraries(halocline_workload PUBLIC halocline_case halocline_cpu halocline_cuda)
target_compile_definitions(halocline_workload PRIVATE
  HALOCLINE_BENCH_CASES="${CMAKE_CURRENT_SOURCE_DIR}/cases")
if(HALOCLINE_HAS_CUDA)
  target_compile_definitions(halocline_workload PRIVATE HALOCLINE_HAS_CUDA)
  target_link_libraries(halocline_workload PRIVATE CUDA::toolkit)  # The back end links the runtime.
endif()

add_executable(halocline_sweep sweep.cpp)
target_link_libraries(halocline_sweep PRIVATE halocline_workload benchmark::benchmark)

add_executable(halocline_stopwatch stopwatch.cpp)
target_link_libraries(halocline_stopwatch PRIVATE halocline_analysis halocline_workload)

include(feed.cmake)

add_custom_target(halocline_bench DEPENDS halocline_feed halocline_stopwatch halocline_sweep)
