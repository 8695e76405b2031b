pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native HAVE_MARCH_NATIVE)

add_library(ptxsim SHARED allocations.cpp devices.cpp kernels.cpp streams.cpp)
gpusa_configure(ptxsim)
target_include_directories(ptxsim SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
target_compile_options(ptxsim PRIVATE -O3 -fno-strict-aliasing -fno-semantic-interposition
                                      $<$<BOOL:${HAVE_MARCH_NATIVE}>:-march=native>)
target_link_libraries(ptxsim PRIVATE PkgConfig::ZSTD)
set_target_properties(ptxsim PROPERTIES CXX_VISIBILITY_PRESET default)

# A program that runs on the interpreter, which comes before the real runtime in the search for each call.
function(link_interpreter target)
  target_link_libraries(${target} PRIVATE -Wl,--no-as-needed ptxsim CUDA::cudart)
  set_target_properties(${target} PROPERTIES CUDA_RUNTIME_LIBRARY None LINKER_LANGUAGE CXX)
endfunction()

add_executable(example-device-pointers ${PROJECT_SOURCE_DIR}/examples/device_pointers.cpp)
gpusa_configure(example-device-pointers)
target_link_libraries(example-device-pointers PRIVATE gpusa_core_objects gpusa_device_objects)
link_interpreter(example-device-pointers)

foreach(name primitives language faults)
  add_executable(ptxsim-${name} selftest/${name}.cu)
  target_compile_options(ptxsim-${name} PRIVATE ${GPUSA_NVCC_OPTIONS} -lineinfo)
  set_target_properties(ptxsim-${name} PROPERTIES CUDA_ARCHITECTURES 80-virtual)
  link_interpreter(ptxsim-${name})
endforeach()
add_test(NAME ptxsim.selftest COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/selftest/run.sh ${CMAKE_CURRENT_BINARY_DIR})
