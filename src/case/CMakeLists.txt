find_package(tomlplusplus 3.3 REQUIRED)
find_package(muparser 2.3.3 REQUIRED)
find_package(Boost 1.74 REQUIRED)

halocline_library(case LINK halocline_geometry halocline_forcing halocline_survey halocline_series
  halocline_table halocline_tide halocline_analysis halocline_restart)
file(GLOB parts CONFIGURE_DEPENDS */*.cpp)
target_sources(halocline_case PRIVATE ${parts})
target_link_libraries(halocline_case PRIVATE tomlplusplus::tomlplusplus muparser::muparser
  Boost::headers)
