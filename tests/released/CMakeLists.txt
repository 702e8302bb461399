if(HALOCLINE_SANITIZE)
  return()
endif()

# Sees only the public headers and the shared library, as a user's program does.
add_executable(released_program program.cpp)
target_link_libraries(released_program PRIVATE Halocline::halocline)
add_test(NAME Released.Program COMMAND released_program ${CMAKE_CURRENT_SOURCE_DIR}/case.toml)
set_tests_properties(Released.Program PROPERTIES LABELS quick)
