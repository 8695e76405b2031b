// Finds the longest repeat of standard input. The arrays stream past, so 64M beside the text is enough.
#include <gpusa/sink.hpp>
#include <iostream>
#include <iterator>

int main() try {
  const std::vector<std::uint8_t> text(std::istreambuf_iterator<char>(std::cin), {});
  std::uint64_t length = 0;
  std::uint64_t position = 0;
  const auto keep_longest = [&](const gpusa::Block& block) {
    for (std::size_t i = 0; i < block.sa.size(); ++i) {
      if (block.lcp[i] <= length) continue;
      length = block.lcp[i];
      position = block.sa[i];
    }
  };
  gpusa::stream_suffix_array(text, keep_longest, {.lcp = true}, {.memory = 64 << 20});
  std::cout << length << " symbols at " << position << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
