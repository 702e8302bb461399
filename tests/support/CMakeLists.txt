add_library(halocline_test_support STATIC files.cpp)
target_link_libraries(halocline_test_support PUBLIC GTest::gtest)
target_compile_definitions(halocline_test_support PRIVATE
  HALOCLINE_SOURCE="${PROJECT_SOURCE_DIR}"
  HALOCLINE_SHARED="${HALOCLINE_SHARED}"
  HALOCLINE_PROGRAM="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/halocline")

add_library(halocline_test_simulation STATIC measures.cpp simulation.cpp specimens.cpp)
halocline_join(halocline_test_simulation)
target_link_libraries(halocline_test_simulation PUBLIC
  halocline_test_support halocline_case halocline_analysis)

add_library(halocline_test_program STATIC program.cpp)
target_link_libraries(halocline_test_program PUBLIC halocline_test_support halocline_ensemble)
add_dependencies(halocline_test_program halocline_cli)
