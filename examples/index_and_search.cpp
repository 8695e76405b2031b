// Indexes a genome, and lists where a pattern lies: index_and_search GENOME INDEX PATTERN
#include <gpusa/gpusa.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 4) throw std::runtime_error("usage: index_and_search GENOME INDEX PATTERN");
  gpusa::build_index({.paths = {argv[1]}}, argv[2], {.extras = {.lcp = true}});

  const gpusa::Index index(argv[2]);
  for (const gpusa::Hit& hit : index.locate(argv[3], {.both_strands = true})) {
    std::cout << index.record(hit.locus.record).name << '\t' << hit.locus.start << '\t'
              << (hit.reverse ? '-' : '+') << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
