find_package(GTest 1.11 REQUIRED)
include(GoogleTest)

set(HALOCLINE_SHARED ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
  "Folder of reference cases and data; tests that need it skip when it is absent")

halocline_add_folders(${CMAKE_CURRENT_SOURCE_DIR})
