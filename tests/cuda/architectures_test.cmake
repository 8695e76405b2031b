# cmake -P this file: which GPUs a build compiles for, by what nvidia-smi and nvcc say.
cmake_minimum_required(VERSION 3.22)
include(${CMAKE_CURRENT_LIST_DIR}/../../cmake/cuda_architectures.cmake)

set(cuda12 "sm_70\nsm_75\nsm_80\nsm_86\nsm_89\nsm_90\n")
set(cuda13 "sm_75\nsm_80\nsm_86\nsm_89\nsm_90\nsm_100\nsm_120\n")
set(common13 "75;80-real;90-real;100-real;120-real")

function(expect wanted status answer codes portable)
  gpusa_choose_architectures(chosen "${status}" "${answer}" "${codes}" ${portable})
  if(NOT chosen STREQUAL wanted)
    message(FATAL_ERROR "'${answer}' gives '${chosen}', not '${wanted}'")
  endif()
endfunction()

expect("89;120" 0 "8.9\n12.0\n8.9\n" ${cuda13} ON)
expect("70" 0 "7.0\n" ${cuda12} ON)
expect("80" 0 "7.0\n8.0\n" ${cuda13} ON)
expect("${common13}" 0 "7.0\n" ${cuda13} ON)
expect("${common13}" 18 "Failed to initialize NVML: Driver/library version mismatch\nNVML library version: 8.0\n" ${cuda13} ON)
expect("${common13}" 0 "[N/A]\nversion 8.6 of something\n" ${cuda13} ON)
expect("70-real;75;80-real;90-real" "No such file or directory" "" ${cuda12} ON)
expect("75-virtual" "No such file or directory" "" ${cuda13} OFF)
