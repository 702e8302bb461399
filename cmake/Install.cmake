# What `cmake --install` and CPack put in place. A wheel takes the CUDA runtime and the examples.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME halocline)
if(SKBUILD)
  set(HALOCLINE_PRIVATE_FOLDER halocline)
else()
  set(HALOCLINE_PRIVATE_FOLDER lib/halocline)
endif()

# The CUDA runtime travels with the program, which then starts where there is no toolkit or driver.
if(HALOCLINE_HAS_CUDA AND CMAKE_CUDA_RUNTIME_LIBRARY STREQUAL Shared)
  file(REAL_PATH ${CUDA_cudart_LIBRARY} cuda_runtime)
  install(FILES ${cuda_runtime} DESTINATION ${HALOCLINE_PRIVATE_FOLDER}
    RENAME libcudart.so.${CUDAToolkit_VERSION_MAJOR})
endif()

if(SKBUILD)
  set(examples_folder ${HALOCLINE_PRIVATE_FOLDER})
else()
  set(examples_folder ${CMAKE_INSTALL_DATADIR}/halocline)
endif()
install(DIRECTORY examples DESTINATION ${examples_folder}
  PATTERN __pycache__ EXCLUDE PATTERN *.nc EXCLUDE)

if(SKBUILD)
  return()
endif()

# The objects that define the public API; the rest is drawn in from the static libraries.
set(public_parts halocline_analysis halocline_case halocline_commands halocline_ensemble halocline_output
  halocline_study)
add_library(halocline SHARED)
foreach(part ${public_parts})
  target_sources(halocline PRIVATE $<TARGET_OBJECTS:${part}>)
endforeach()
target_link_libraries(halocline PRIVATE ${public_parts})
target_link_options(halocline PRIVATE LINKER:--exclude-libs,ALL LINKER:--no-undefined)
target_compile_features(halocline PUBLIC cxx_std_20)
target_include_directories(halocline INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(halocline PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
add_library(Halocline::halocline ALIAS halocline)

file(RELATIVE_PATH from_library ${CMAKE_INSTALL_FULL_LIBDIR}
  ${CMAKE_INSTALL_PREFIX}/${HALOCLINE_PRIVATE_FOLDER})
set_target_properties(halocline PROPERTIES INSTALL_RPATH $ORIGIN/${from_library})
set_target_properties(halocline_cli PROPERTIES INSTALL_RPATH $ORIGIN/../${HALOCLINE_PRIVATE_FOLDER})
# So that building the program alone leaves a folder that can be installed.
add_dependencies(halocline_cli halocline)

install(TARGETS halocline_cli DESTINATION bin)
install(TARGETS halocline EXPORT Halocline INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/halocline TYPE INCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/halocline)
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/halocline)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Halocline)
install(EXPORT Halocline NAMESPACE Halocline:: FILE HaloclineConfig.cmake
  DESTINATION ${package_folder})
write_basic_package_version_file(HaloclineConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/HaloclineConfigVersion.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Halocline authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Ensembles of two-layer shallow-water flow along channels")
set(CPACK_PACKAGE_DESCRIPTION "Salt wedges, exchange flows and gravity currents, into CF NetCDF.")
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} Halocline halocline /)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-netcdf4, python3-xarray")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
