// From files to a caller's sink.
#include <numeric>

#include "tests/support/folder.hpp"
#include "tests/support/property.hpp"

namespace gpusa::test {
namespace {

struct Streamed {
  std::string text;
  std::vector<std::uint64_t> lengths;
  std::uint64_t rows = 0;
  std::vector<std::uint64_t> sa;
  std::vector<std::uint64_t> lcp;
  std::string bwt;

  bool operator==(const Streamed&) const = default;
};

Streamed by_brute_force(const std::vector<std::string>& records, const Consumer& wanted) {
  Streamed all;
  for (const std::string& record : records) {
    all.text += record + '\0';
    all.lengths.push_back(record.size());
  }
  const auto suffix = [&](std::uint64_t p) { return std::string_view(&all.text[p]); };
  std::vector<std::uint64_t> sa(all.text.size());
  std::iota(sa.begin(), sa.end(), 0);
  std::ranges::stable_sort(sa, {}, suffix);
  std::erase_if(sa, [&](std::uint64_t p) {
    return p % wanted.selection.every != 0 ||
           wanted.selection.skip_letters.find(all.text[p]) != std::string::npos;
  });
  all.rows = sa.size();
  for (std::size_t row = 0; row < sa.size(); ++row) {
    const std::string_view own = suffix(sa[row]);
    if (wanted.sample_rows != 0 && row % wanted.sample_rows == 0) all.sa.push_back(sa[row]);
    all.lcp.push_back(row == 0 ? 0 : std::ranges::mismatch(own, suffix(sa[row - 1])).in1 - own.begin());
    all.bwt += all.text[(sa[row] + all.text.size() - 1) % all.text.size()];
  }
  return all;
}

TEST(StreamArrays, GivesTheRecordsAndTheRowsThatAreAskedFor) {
  expect_property([] {
    const Folder folder;
    const std::vector<std::string> records = draw_records("AACCGTN");
    Streamed got;
    const Consumer consumer{
        .text = [&](std::span<const std::uint8_t> piece) { got.text.append(piece.begin(), piece.end()); },
        .record = [&](std::string_view name,
                      std::uint64_t length) { got.lengths.push_back(name == "ACCA" ? length : ~0U); },
        .begin = [&](std::uint64_t rows) { got.rows = rows; },
        .sink =
            [&](const Block& block) {
              RC_ASSERT(block.first == got.bwt.size() && block.count == block.bwt.size());
              got.sa.insert(got.sa.end(), block.sa.begin(), block.sa.end());
              got.lcp.insert(got.lcp.end(), block.lcp.begin(), block.lcp.end());
              got.bwt.append(block.bwt.begin(), block.bwt.end());
            },
        .extras = {true, true},
        .sample_rows = draw_below(4),
        .selection = {1 + draw_below(3), std::array{"", "N", "AG"}.at(draw_below(3))}};
    stream_arrays({{folder.write_fasta("a.fa", records)}}, consumer,
                  {.algorithm = draw_below(2) == 0 ? Algorithm::partition : Algorithm::sais, .threads = 1});
    RC_ASSERT(got == by_brute_force(records, consumer));
  });
}

}  // namespace
}  // namespace gpusa::test
