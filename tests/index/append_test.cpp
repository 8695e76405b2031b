#include "tests/support/folder.hpp"
#include "tests/support/property.hpp"
#include "tests/support/texts.hpp"

namespace gpusa::test {
namespace {

bool append_equals_build(const std::vector<std::string>& old, const std::vector<std::string>& added,
                         Extras extras, const Options& options) {
  const Folder folder;
  const std::string first = folder.write_fasta("old.fa", old);
  const std::string second = folder.write_fasta("new.fa", added);
  const std::string grown = folder.index({{first}}, extras, "grown.gsa");
  append_to_index(grown, {{second}}, options);
  return contents_of(grown) == contents_of(folder.index({{first, second}}, extras));
}

TEST(Append, GivesTheBytesOfOneBuild) {
  expect_property([] {
    const auto old = draw_records(draw_below(2) == 0 ? "AC" : "ACGTN");
    const auto added = draw_below(3) == 0 ? old : draw_records(draw_below(2) == 0 ? "AC" : "*CEZ");
    RC_ASSERT(append_equals_build(old, added, {draw_below(4) != 0, draw_below(2) == 0}, {.threads = 2}));
  });
}

TEST(Append, ASmallAdditionIsLookedUpInTheOldArray) {
  expect_property([] {
    Random random(draw_below(1000));
    const std::vector old{genome(random, 1 + draw_below(40'000)), repeat("AC", 3000)};
    const std::string& source = old[draw_below(2)];
    const std::vector added{
        source.substr(draw_below(source.size()), draw_below(100)), genome(random, 1 + draw_below(100)),
        source.substr(source.size() - std::min<std::size_t>(source.size(), 30)), repeat("Z", draw_below(3))};
    RC_ASSERT(append_equals_build(old, added, {draw_below(4) != 0, true}, {.threads = 2}));
  });
}

TEST(Append, TakesCopiesAndRunsWithinAnyBudget) {
  Random random(1);
  const std::string chromosome = genome(random, 20'000) + std::string(20'000, 'N') + repeat("AC", 10'000);
  const std::vector old{genome(random, 700'000), chromosome, genome(random, 2'500'000)};
  for (const std::uint64_t kilobytes : {0, 3'000, 2'000}) {
    Stats stats;
    int rebuilds = 0;
    const auto count_rebuilds = [&](std::string_view line) {
      rebuilds += line.find("sorting all records") != std::string_view::npos;
    };
    EXPECT_TRUE(append_equals_build(
        old, {chromosome}, {true, true},
        {.threads = 3, .memory = kilobytes << 10, .notice = count_rebuilds, .stats = &stats}));
    EXPECT_EQ(rebuilds, kilobytes == 2'000 ? 1 : 0);
    EXPECT_TRUE(kilobytes == 0 || stats.peak_host_bytes <= kilobytes << 10) << stats.peak_host_bytes;
  }
}

TEST(Append, AFailureLeavesTheIndexAsItWas) {
  const Folder folder;
  const std::string index = folder.index({{folder.write_fasta("a.fa", {"GATTACA"})}});
  const std::string before = contents_of(index);
  EXPECT_THROW(append_to_index(index, {{folder.write("b.fa", ">b\nAC>GT\n")}}), InputError);
  EXPECT_THROW(append_to_index(index, {{folder.write("b.txt", "raw")}}), InputError);
  EXPECT_EQ(contents_of(index), before);
  EXPECT_FALSE(std::filesystem::exists(index + ".partial"));
  EXPECT_THROW(append_to_index(folder.index({{folder / "b.txt"}}), {{folder / "a.fa"}}), InputError);
}

}  // namespace
}  // namespace gpusa::test
