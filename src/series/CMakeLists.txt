find_package(date 3.0 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(SERIES_NETCDF REQUIRED IMPORTED_TARGET GLOBAL netcdf>=4.8)

halocline_library(series LINK halocline_table date::date-tz)
file(GLOB formats CONFIGURE_DEPENDS formats/*.cpp)
target_sources(halocline_series PRIVATE ${formats})
target_link_libraries(halocline_series PRIVATE nlohmann_json::nlohmann_json PkgConfig::SERIES_NETCDF)
