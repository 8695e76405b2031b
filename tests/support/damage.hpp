// For the tests and the fuzzer of damaged indexes.
#pragma once

#include <gpusa/gpusa.hpp>

#include "cpu/index/format.hpp"

namespace gpusa::test {

// Makes the checksums of an index fit whatever its sections hold.
inline void reseal(const detail::File& file, const detail::Description& description) {
  using namespace detail;
  const Layout layout(description);
  file.resize(layout.file_bytes);
  for (const Extent& extent : layout.extents) {
    for (u64 c = 0; c < extent.chunks(); ++c) {
      std::vector<u8> chunk(std::min(chunk_bytes, extent.padded_bytes() - c * chunk_bytes));
      file.read_at(extent.offset + c * chunk_bytes, chunk.data(), chunk.size());
      const u64 value = checksum(chunk);
      file.write_at(extent.checksums_offset + c * sizeof value, &value, sizeof value);
    }
  }
  write_header(file, {description, checksum_of_checksums(file, layout)}, State::complete);
}

// Runs every kind of query, and returns how many were refused. Nothing but an InputError may come of it.
inline int query_in_every_way(const std::string& path) {
  const std::array<std::function<void(const Index&)>, 6> queries{
      [](const Index& index) { index.count_each(std::array<std::string_view, 3>{"A", "GATTACA", "TTNN"}); },
      [](const Index& index) {
        for (const Hit& hit : index.locate("ACG", {.mismatches = 1}))
          std::string(index.record(hit.locus.record).name).clear();
      },
      [](const Index& index) {
        index.mems(std::array<std::string_view, 1>{"AAAAAAGATTACAGATTACA"}, 3,
                   [](std::size_t, const Match&) {});
      },
      [](const Index& index) { index.repeats(3, [](const Repeat&) {}); },
      [](const Index& index) { index.tree().bottom_up([](const SuffixTree::Node&) {}); },
      [](const Index& index) {
        const SuffixTree tree = index.tree();
        for (std::vector stack{tree.root()}; !stack.empty();) {
          const auto children = tree.children(stack.back());
          std::string(tree.edge_label(stack.back())).clear();
          stack.pop_back();
          stack.insert(stack.end(), children.begin(), children.end());
        }
      }};
  int refused = 0;
  for (const auto& query : queries) {
    try {
      query(Index(path));
    } catch (const InputError&) {
      ++refused;
    }
  }
  return refused;
}

}  // namespace gpusa::test
