halocline_library(commands LINK halocline_ensemble halocline_study)

find_package(CLI11 2.1 REQUIRED)
target_link_libraries(halocline_commands PRIVATE CLI11::CLI11)
# Parsing arguments takes no time, and optimising the parser does.
set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -O0)

if(HALOCLINE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(HALOCLINE_MPI AND MPI_CXX_FOUND)
  target_link_libraries(halocline_commands PRIVATE MPI::MPI_CXX)
  target_compile_definitions(halocline_commands PRIVATE HALOCLINE_HAS_MPI)
  set_target_properties(halocline_commands PROPERTIES HALOCLINE_MPIEXEC ${MPIEXEC_EXECUTABLE})
endif()

add_executable(halocline_cli program/main.cpp)
set_target_properties(halocline_cli PROPERTIES OUTPUT_NAME halocline)
target_link_libraries(halocline_cli PRIVATE halocline_commands)
