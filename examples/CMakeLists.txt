# A project of its own, which uses an installed gpusa, or fetches one if GPUSA_GIT_URL is set.
cmake_minimum_required(VERSION 3.22)
project(gpusa_examples LANGUAGES C CXX)

if(GPUSA_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(gpusa GIT_REPOSITORY ${GPUSA_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(gpusa)
else()
  find_package(gpusa REQUIRED)
endif()

add_executable(index_and_search index_and_search.cpp)
target_link_libraries(index_and_search PRIVATE gpusa::gpusa)

add_executable(from_c from_c.c)
target_link_libraries(from_c PRIVATE gpusa::gpusa)

add_executable(own_aligner own_aligner.cpp)
target_link_libraries(own_aligner PRIVATE gpusa::gpusa)

add_executable(streaming_sink streaming_sink.cpp)
target_link_libraries(streaming_sink PRIVATE gpusa::core)

if(gpusa_WITH_CUDA)
  find_package(CUDAToolkit REQUIRED)
  add_executable(device_pointers device_pointers.cpp)
  target_link_libraries(device_pointers PRIVATE gpusa::core CUDA::cudart_static)
endif()
