find_package(OpenMP REQUIRED COMPONENTS CXX)
find_path(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp REQUIRED)
file(STRINGS ${XSIMD_INCLUDE_DIR}/xsimd/config/xsimd_config.hpp xsimd_major
  REGEX "define XSIMD_VERSION_MAJOR")
string(REGEX MATCH "[0-9]+" xsimd_major "${xsimd_major}")
if(xsimd_major LESS 8)
  message(FATAL_ERROR "xsimd 8 or later is needed, and ${XSIMD_INCLUDE_DIR} has ${xsimd_major}")
endif()

# Only the kernels run long enough to be worth optimising under the sanitizers. The checks left out
# would keep every temporary of the inlined scheme in memory, and take minutes a file to compile.
if(HALOCLINE_SANITIZE)
  add_compile_options(-O1 -fno-sanitize-address-use-after-scope
    -fno-sanitize=null,alignment,pointer-overflow,object-size)
endif()

halocline_library(cpu LINK OpenMP::OpenMP_CXX Threads::Threads)
target_compile_options(halocline_cpu PRIVATE -fno-math-errno)
# Here the code costs more than its headers.
set_target_properties(halocline_cpu PROPERTIES UNITY_BUILD OFF)

set(targets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND targets avx2 avx512)
  set(avx2_flags -mavx2 -mfma)
  # GCC 12 takes the deliberately undefined vectors in its own AVX-512 header for mistakes.
  set(avx512_flags -mavx512f -mavx512cd -mavx512dq -mavx512vl -mavx512bw -mfma
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
endif()

foreach(target ${targets})
  foreach(real double float)
    set(name halocline_${target}_${real})
    add_library(${name} OBJECT simd/step_tile.cpp)
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/kernels ${XSIMD_INCLUDE_DIR})
    target_compile_definitions(${name} PRIVATE HALOCLINE_TARGET=${target} HALOCLINE_REAL=${real})
    target_compile_options(${name} PRIVATE
      ${${target}_flags} -ffp-contract=fast -fno-math-errno -fno-tree-vectorize
      # Lets GCC keep records of vectors in registers.
      $<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=8192>)
    if(NOT HALOCLINE_SANITIZE)
      # A loop's body is too long for the processor to overlap its divisions unaided.
      target_compile_options(${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fschedule-insns -fsched-pressure>)
    endif()
    target_sources(halocline_cpu PRIVATE $<TARGET_OBJECTS:${name}>)
  endforeach()
endforeach()
