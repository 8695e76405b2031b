if(GPUSA_WITH_CUDA)
  # The standard is an option here, since as a property it would be passed to nvcc as C++17.
  add_library(gpusa_device_objects OBJECT api.cpp device.cpp key_sorter.cpp check.cu derived_arrays.cu queue.cu
                                          suffix_array.cu)
  target_compile_options(gpusa_device_objects PRIVATE ${GPUSA_NVCC_OPTIONS} $<$<COMPILE_LANGUAGE:CXX>:-std=c++20>)
  target_include_directories(gpusa_device_objects SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
else()
  add_library(gpusa_device_objects OBJECT no_device.cpp)
endif()
gpusa_configure(gpusa_device_objects)
if(GPUSA_WITH_CUDA)
  set_property(TARGET gpusa_device_objects PROPERTY CXX_STANDARD)
endif()
