halocline_library(tide LINK halocline_table)
