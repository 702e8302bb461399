find_package(EXPAT 2.4 REQUIRED)
find_package(Iconv REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET GLOBAL libzip>=1.7)

halocline_library(table LINK EXPAT::EXPAT Iconv::Iconv PkgConfig::LIBZIP)
