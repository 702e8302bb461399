cmake_minimum_required(VERSION 3.22)
project(Halocline VERSION 0.1.0 LANGUAGES C CXX)

option(HALOCLINE_CUDA "Build the CUDA back end if a toolkit is found" ON)
option(HALOCLINE_MPI "Share members among MPI ranks if MPI is found" ON)
option(HALOCLINE_TESTS "Build the tests" ON)
option(HALOCLINE_BENCH "Build the benchmarks, which need Google Benchmark" OFF)
option(HALOCLINE_PYTHON "Build the Python module, which needs nanobind" OFF)
option(HALOCLINE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(HALOCLINE_UNITY "Compile several files at a time, which shortens a whole build" ON)
option(HALOCLINE_WERROR "Treat warnings as errors" OFF)

include(cmake/Compiler.cmake)
include(cmake/Cuda.cmake)
include(cmake/Targets.cmake)

find_package(fmt 9.1 REQUIRED)
find_package(Threads REQUIRED)

halocline_add_folders(kernels src)
include(cmake/Install.cmake)
add_subdirectory(python)

if(HALOCLINE_BENCH)
  add_subdirectory(bench)
endif()

if(HALOCLINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
