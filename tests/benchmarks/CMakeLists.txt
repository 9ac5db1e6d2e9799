# Timings of the parts; measure.py times whole commands. Run both from the root of the checkout.
option(BICERT_BENCHMARKS "Build the benchmarks" OFF)
if(BICERT_BENCHMARKS)
  find_package(benchmark REQUIRED)
  add_executable(benchmarks benchmarks.cpp)
  target_link_libraries(benchmarks PRIVATE bicert_solve benchmark::benchmark_main)
  set_target_properties(benchmarks PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
