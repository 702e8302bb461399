if(HALOCLINE_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
    OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_package(nanobind CONFIG REQUIRED)
  # Asked for a version, nanobind would refuse its own later major versions.
  if(nanobind_VERSION VERSION_LESS 2.5)
    message(FATAL_ERROR "nanobind 2.5 or later is needed, and ${nanobind_VERSION} was found")
  endif()

  nanobind_add_module(_core NB_SUPPRESS_WARNINGS core.cpp)
  target_compile_options(nanobind-static PRIVATE -w)
  target_link_libraries(_core PRIVATE halocline_analysis halocline_commands)
  target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
endif()

if(SKBUILD)
  set_target_properties(_core PROPERTIES INSTALL_RPATH $ORIGIN)
  install(TARGETS _core DESTINATION ${HALOCLINE_PRIVATE_FOLDER})
  return()
endif()

# The build folder has the layout of an installation, so that one `halocline-plot` serves both.
set(private_folder ${PROJECT_BINARY_DIR}/${HALOCLINE_PRIVATE_FOLDER})
set(package_folder ${private_folder}/python/halocline)
file(MAKE_DIRECTORY ${package_folder})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/halocline halocline/*.py)
foreach(module ${modules} plot)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/halocline/${module} ${package_folder}/${module} SYMBOLIC)
endforeach()
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/examples ${package_folder}/examples SYMBOLIC)
configure_file(halocline-plot ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/halocline-plot COPYONLY)
file(WRITE ${private_folder}/interpreter "${Python_EXECUTABLE}\n")
if(HALOCLINE_PYTHON)
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_folder})
endif()

install(PROGRAMS halocline-plot DESTINATION bin)
install(DIRECTORY halocline DESTINATION ${HALOCLINE_PRIVATE_FOLDER}/python
  FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
# A path on this machine, which a package for other machines leaves out.
install(FILES ${private_folder}/interpreter DESTINATION ${HALOCLINE_PRIVATE_FOLDER} COMPONENT local)
