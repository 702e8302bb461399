find_package(ZLIB 1.2.9 REQUIRED)

halocline_library(ensemble
  LINK halocline_output halocline_cpu halocline_cuda Threads::Threads ZLIB::ZLIB)
