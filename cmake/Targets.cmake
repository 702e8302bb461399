# halocline_join(TARGET): compiles several files at a time, since their headers cost more than they do.
# Names in unnamed namespaces must then differ within the target.
function(halocline_join target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HALOCLINE_UNITY} UNITY_BUILD_BATCH_SIZE 10)
  # Keeps this checkout's path out of the objects, which ccache can then share.
  target_compile_options(${target} PRIVATE
    $<$<COMPILE_LANGUAGE:CXX>:-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=>)
endfunction()

# halocline_library(NAME [LINK lib...]): the .cpp files of this folder, as halocline_NAME.
function(halocline_library name)
  cmake_parse_arguments(ARG "" "" "LINK" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(halocline_${name} STATIC ${sources})
  halocline_join(halocline_${name})
  target_include_directories(halocline_${name} PUBLIC
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/kernels ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(halocline_${name} PUBLIC fmt::fmt ${ARG_LINK})
endfunction()

# halocline_test(NAME [LINK lib...] [LABEL label]): the .cpp files of this folder, as NAME_test.
function(halocline_test name)
  cmake_parse_arguments(ARG "" "LABEL" "LINK" ${ARGN})
  if(NOT ARG_LABEL)
    set(ARG_LABEL quick)
  endif()
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  halocline_join(${name}_test)
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  if(NOT HALOCLINE_SANITIZE)
    target_compile_options(${name}_test PRIVATE -O1)
  endif()
  target_link_libraries(${name}_test PRIVATE halocline_test_support ${ARG_LINK} GTest::gmock_main)
  if(HALOCLINE_SANITIZE AND NOT ARG_LABEL STREQUAL quick)
    set_target_properties(${name}_test PROPERTIES EXCLUDE_FROM_ALL ON)
  else()
    gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST PROPERTIES LABELS ${ARG_LABEL})
  endif()
endfunction()

# Adds every folder directly under the given ones that has a CMakeLists.txt.
function(halocline_add_folders)
  foreach(parent ${ARGN})
    file(GLOB lists CONFIGURE_DEPENDS ${parent}/*/CMakeLists.txt)
    foreach(list ${lists})
      get_filename_component(folder ${list} DIRECTORY)
      add_subdirectory(${folder})
    endforeach()
  endforeach()
endfunction()
