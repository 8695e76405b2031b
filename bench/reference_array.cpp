// Writes libdivsufsort's suffix array of a file, for comparison with `gpusa sa`.
#include <divsufsort.h>

#include "bench/measure.hpp"

int main(int argc, char** argv) {
  return bench::run_program(argc, argv, 1, "reference-array FILE > ARRAY",
                            [](const std::vector<std::string>& arguments) {
                              const auto text = bench::read_file(arguments[0]);
                              std::vector<saidx_t> sa(text.size());
                              if (divsufsort(text.data(), sa.data(), static_cast<saidx_t>(text.size())) != 0)
                                throw std::runtime_error("libdivsufsort failed");
                              if (std::fwrite(sa.data(), sizeof(saidx_t), sa.size(), stdout) != sa.size())
                                throw std::runtime_error("cannot write");
                            });
}
