# Stands apart from the main build because libFuzzer needs Clang. fuzz/run drives it.
cmake_minimum_required(VERSION 3.22)
project(HaloclineFuzz LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_package(fmt REQUIRED)
find_package(date REQUIRED)
find_package(EXPAT REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(CONTAINERS REQUIRED IMPORTED_TARGET libzip netcdf)
find_package(Threads REQUIRED)

add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fno-sanitize-recover=all
  -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow)
add_link_options(-fsanitize=fuzzer,address,undefined)

set(root ${PROJECT_SOURCE_DIR}/..)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS
  ${root}/src/table/*.cpp ${root}/src/survey/*.cpp ${root}/src/series/*.cpp ${root}/src/tide/*.cpp)
add_library(readers STATIC ${sources})
target_include_directories(readers PUBLIC ${root}/include ${root}/src)
target_link_libraries(readers PUBLIC fmt::fmt date::date-tz EXPAT::EXPAT Iconv::Iconv
  nlohmann_json::nlohmann_json PkgConfig::CONTAINERS)

foreach(target table survey series netcdf workbook)
  add_executable(fuzz_${target} ${target}.cpp)
  target_link_libraries(fuzz_${target} PRIVATE readers)
endforeach()

find_package(tomlplusplus REQUIRED)
find_package(muparser REQUIRED)
set(case_parsers document/document document/keys document/nearest document/node
  formula/duration formula/evaluator formula/formula formula/interval)
list(TRANSFORM case_parsers REPLACE ".+" "${root}/src/case/\\0.cpp")
add_executable(fuzz_case case.cpp ${case_parsers})
target_link_libraries(fuzz_case PRIVATE readers tomlplusplus::tomlplusplus muparser::muparser)
