# Only the code that reads files is instrumented for coverage: the sorters would drown it out.
target_compile_options(gpusa_file_objects PRIVATE -fsanitize=fuzzer-no-link)

foreach(name reader index)
  add_executable(fuzz-${name} ${name}_fuzzer.cpp)
  gpusa_configure(fuzz-${name})
  target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  target_compile_options(fuzz-${name} PRIVATE -fsanitize=fuzzer-no-link)
  target_link_libraries(fuzz-${name} PRIVATE gpusa_file_objects gpusa_core_objects gpusa_device_objects)
endforeach()
