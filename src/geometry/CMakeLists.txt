halocline_library(geometry)
target_compile_options(halocline_geometry PRIVATE -fno-math-errno -fno-semantic-interposition)
