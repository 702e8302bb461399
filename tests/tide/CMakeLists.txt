halocline_test(tide LINK halocline_tide)
