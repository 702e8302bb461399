# The program halocline_feed. bench/run also adds this file to a build of the release.
add_executable(halocline_feed ${CMAKE_CURRENT_LIST_DIR}/feed.cpp)
set_target_properties(halocline_feed PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_compile_features(halocline_feed PRIVATE cxx_std_20)
target_link_libraries(halocline_feed PRIVATE halocline_ensemble)

# The linker's name for halocline::cpu::make_backend, which the program replaces.
set(make_backend
  _ZN9halocline3cpu12make_backendERKNS_14BackendOptionsESt17basic_string_viewIcSt11char_traitsIcEE)
target_compile_definitions(halocline_feed PRIVATE MAKE_BACKEND="${make_backend}")
target_link_options(halocline_feed PRIVATE LINKER:--wrap=${make_backend})
