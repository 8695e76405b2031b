// What an aligner's indexer needs, in one call: the records, the BWT, and every 32nd row of the suffix array.
#include <gpusa/gpusa.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  std::string bwt;
  std::vector<std::uint64_t> samples;
  gpusa::stream_arrays({.paths = {argv + 1, argv + argc}},
                       {.record = [](std::string_view name,
                                     std::uint64_t length) { std::cout << name << '\t' << length << '\n'; },
                        .begin = [&](std::uint64_t rows) { bwt.reserve(rows); },
                        .sink =
                            [&](const gpusa::Block& block) {
                              bwt.append(block.bwt.begin(), block.bwt.end());
                              samples.insert(samples.end(), block.sa.begin(), block.sa.end());
                            },
                        .extras = {.bwt = true},
                        .sample_rows = 32},
                       {.memory = 1 << 30});
  std::cout << bwt.size() << " rows, " << samples.size() << " samples\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
