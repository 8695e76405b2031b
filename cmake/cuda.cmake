# Decides whether to build with CUDA, and for which GPUs. Sets GPUSA_WITH_CUDA.

if(GPUSA_CUDA STREQUAL "AUTO")
  include(CheckLanguage)
  if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
    find_program(GPUSA_NVCC nvcc PATHS /usr/local/cuda/bin)
    if(GPUSA_NVCC)
      set(CMAKE_CUDA_COMPILER ${GPUSA_NVCC} CACHE FILEPATH "The CUDA compiler" FORCE)
    endif()
  endif()
  check_language(CUDA)
  set(GPUSA_WITH_CUDA OFF)
  if(CMAKE_CUDA_COMPILER)
    execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE nvcc_version)
    if(nvcc_version MATCHES "release ([0-9]+)" AND CMAKE_MATCH_1 GREATER_EQUAL 12)
      set(GPUSA_WITH_CUDA ON)
    endif()
  endif()
else()
  set(GPUSA_WITH_CUDA ${GPUSA_CUDA})
endif()

if(NOT GPUSA_WITH_CUDA)
  message(STATUS "gpusa: building without CUDA (it needs the CUDA Toolkit 12 or later)")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  include(${CMAKE_CURRENT_LIST_DIR}/cuda_architectures.cmake)
  include(CheckLanguage)
  check_language(CUDA)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader RESULT_VARIABLE status
                  OUTPUT_VARIABLE answer ERROR_QUIET)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE codes ERROR_QUIET)
  gpusa_choose_architectures(chosen "${status}" "${answer}" "${codes}" ${GPUSA_CUDA_PORTABLE})
  set(CMAKE_CUDA_ARCHITECTURES "${chosen}" CACHE STRING "The GPUs to compile for")
endif()
enable_language(CUDA)

find_package(CUDAToolkit 12 REQUIRED)

# nvcc gets its standard as an option: CMake 3.25.1 lacks cuda_std_20.
set(GPUSA_NVCC_OPTIONS "$<$<COMPILE_LANGUAGE:CUDA>:-std=c++20;--extended-lambda;--expt-relaxed-constexpr>")
