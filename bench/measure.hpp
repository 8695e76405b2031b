// What the benchmark programs share.
#pragma once

#include <sys/mman.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

namespace bench {

// gpusa asks for huge pages, so a peer's buffers get them too.
template <class T>
struct HugePages {
  using value_type = T;

  T* allocate(std::size_t count) {
    void* const block =
        mmap(nullptr, count * sizeof(T), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) throw std::bad_alloc();
    madvise(block, count * sizeof(T), MADV_HUGEPAGE);
    return static_cast<T*>(block);
  }
  void deallocate(T* block, std::size_t count) { munmap(block, count * sizeof(T)); }
  bool operator==(const HugePages&) const = default;
};

template <class T>
using HugeVector = std::vector<T, HugePages<T>>;

template <class T = std::uint8_t>
HugeVector<T> read_file(const std::string& path) {
  HugeVector<T> bytes(std::filesystem::file_size(path) / sizeof(T));
  if (!std::ifstream(path, std::ios::binary)
           .read(reinterpret_cast<char*>(bytes.data()),
                 static_cast<std::streamsize>(bytes.size() * sizeof(T)))) {
    throw std::runtime_error("cannot read " + path);
  }
  return bytes;
}

template <class F>
double seconds_of(const F& body) {
  const auto start = std::chrono::steady_clock::now();
  body();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Runs a program's body with its arguments, or prints its usage if they are fewer than `least`.
template <class F>
int run_program(int argc, char** argv, int least, const char* usage, const F& body) {
  try {
    if (argc <= least) throw std::runtime_error(std::string("usage: ") + usage);
    body(std::vector<std::string>(argv + 1, argv + argc));
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}

}  // namespace bench
