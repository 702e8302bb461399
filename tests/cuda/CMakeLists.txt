add_executable(cuda_test agreement_test.cpp ensemble_test.cpp)
target_link_libraries(cuda_test PRIVATE halocline_test_simulation halocline_cpu)

add_executable(cuda_program_test program_test.cpp)
target_link_libraries(cuda_program_test PRIVATE halocline_test_program)
target_compile_definitions(cuda_program_test PRIVATE
  HALOCLINE_CUDA_LAUNCHER="${HALOCLINE_CUDA_LAUNCHER}")

foreach(test cuda_test cuda_program_test)
  target_include_directories(${test} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(${test} PRIVATE -O1)
  target_link_libraries(${test} PRIVATE halocline_test_support halocline_cuda GTest::gmock_main)
endforeach()

gtest_discover_tests(cuda_program_test TEST_PREFIX Cuda. DISCOVERY_MODE PRE_TEST
  PROPERTIES LABELS cuda)

if(NOT HALOCLINE_HAS_CUDA OR NOT HALOCLINE_CUDA_LAUNCHER)
  gtest_discover_tests(cuda_test DISCOVERY_MODE PRE_TEST PROPERTIES LABELS cuda)
  return()
endif()

# emulated_test(NAME FILTER option...): the tests that match, under the launcher with its options.
function(emulated_test name filter)
  add_test(NAME Cuda.${name}
    COMMAND ${HALOCLINE_CUDA_LAUNCHER} ${ARGN} -- $<TARGET_FILE:cuda_test> --gtest_filter=${filter})
  # Nothing has cause to skip here.
  set_tests_properties(Cuda.${name} PROPERTIES LABELS cuda FAIL_REGULAR_EXPRESSION "SKIPPED")
endfunction()

# Fresh memory holds NaN in one run, and in the other a huge number, which min and max cannot hide.
set(forward --schedule forward --poison ff)
set(shuffled --schedule random:7 --poison 7f --eager)
foreach(order forward shuffled)
  emulated_test(ResidentAgrees.${order} "*Agreement.*/resident" ${${order}})
  emulated_test(TiledAgrees.${order} "*Agreement.*/tiled" ${${order}})
  emulated_test(StagedAgrees.${order} "*Agreement.*/staged" ${${order}})
  emulated_test(Ensembles.${order} "*Ensemble.*:Devices.*" ${${order}} --devices 2 --memory 1)
endforeach()
emulated_test(WithoutADevice "Inventory.*" --devices 0)

add_test(NAME Cuda.WithoutTheEmulator COMMAND cuda_test --gtest_filter=Inventory.*)
set_tests_properties(Cuda.WithoutTheEmulator PROPERTIES LABELS cuda)
