halocline_test(study LINK halocline_test_program halocline_study)

get_target_property(mpiexec halocline_commands HALOCLINE_MPIEXEC)
if(NOT mpiexec)
  set(mpiexec "")
endif()
target_compile_definitions(study_test PRIVATE HALOCLINE_MPIEXEC="${mpiexec}")
