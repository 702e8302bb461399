find_package(Eigen3 3.4 REQUIRED NO_MODULE)

halocline_library(study LINK halocline_ensemble)
target_link_libraries(halocline_study PRIVATE Eigen3::Eigen)
# Eigen is slow to compile, so one small file has it to itself.
set_source_files_properties(smoother.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "EIGEN_MPL2_ONLY;EIGEN_DONT_PARALLELIZE;EIGEN_DONT_VECTORIZE")
