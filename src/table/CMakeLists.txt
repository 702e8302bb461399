find_package(EXPAT REQUIRED)
find_package(Iconv REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET GLOBAL libzip)

halocline_library(table LINK EXPAT::EXPAT Iconv::Iconv PkgConfig::LIBZIP)
