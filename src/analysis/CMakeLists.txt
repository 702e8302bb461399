halocline_library(analysis)
target_compile_options(halocline_analysis PRIVATE
  -ftree-vectorize -ffp-contract=off -fno-math-errno -fno-trapping-math
  -fno-semantic-interposition)
