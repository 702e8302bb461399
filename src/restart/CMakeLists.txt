find_package(PkgConfig REQUIRED)
pkg_check_modules(RESTART_NETCDF REQUIRED IMPORTED_TARGET GLOBAL netcdf)

halocline_library(restart LINK halocline_table)
target_link_libraries(halocline_restart PRIVATE PkgConfig::RESTART_NETCDF)
