find_package(PkgConfig REQUIRED)
pkg_check_modules(NETCDF REQUIRED IMPORTED_TARGET GLOBAL netcdf>=4.8)

halocline_library(output LINK halocline_case halocline_analysis halocline_restart
  PkgConfig::NETCDF Threads::Threads)
target_compile_definitions(halocline_output PRIVATE HALOCLINE_VERSION="${PROJECT_VERSION}")
# The exact sums rely on each product being rounded.
target_compile_options(halocline_output PRIVATE -ffp-contract=off)
target_compile_options(halocline_output PRIVATE
  -ftree-vectorize -fno-trapping-math -fno-semantic-interposition)

# Looked up at every build, and kept in a file of its own so that nothing else is compiled again.
set(revision_file ${CMAKE_CURRENT_BINARY_DIR}/revision.cpp)
add_custom_target(halocline_revision BYPRODUCTS ${revision_file} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${revision_file}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/revision.cmake)
target_sources(halocline_output PRIVATE ${revision_file})
set_source_files_properties(${revision_file} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_dependencies(halocline_output halocline_revision)
