// Writes the suffix array of a file with 4-byte entries: libdivsufsort's, or with a number of threads,
// libsais's. It fails for libsais if that was not found.
#include <divsufsort.h>

#include <iostream>

#include "bench/measure.hpp"

#ifdef GPUSA_HAVE_LIBSAIS
#include <libsais.h>
#endif

int main(int argc, char** argv) {
  return bench::run_program(
      argc, argv, 1, "reference-array FILE [THREADS]", [](const std::vector<std::string>& arguments) {
        const auto text = bench::read_file<std::uint8_t>(arguments[0]);
        const auto size = static_cast<saidx_t>(text.size());
        bench::HugeVector<saidx_t> sa(text.size());
        int status = arguments.size() == 1 ? divsufsort(text.data(), sa.data(), size) : -1;
#ifdef GPUSA_HAVE_LIBSAIS
        if (arguments.size() > 1)
          status = libsais_omp(text.data(), sa.data(), size, 0, nullptr, std::stoi(arguments[1]));
#endif
        if (status != 0) throw std::runtime_error("the peer failed, or is not installed");
        std::cout.write(reinterpret_cast<const char*>(sa.data()),
                        static_cast<std::streamsize>(sa.size() * sizeof(saidx_t)));
      });
}
