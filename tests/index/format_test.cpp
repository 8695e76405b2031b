#include <fcntl.h>
#include <gtest/gtest.h>

#include "cpu/index/index_file.hpp"
#include "tests/support/damage.hpp"
#include "tests/support/folder.hpp"
#include "tests/support/texts.hpp"

namespace gpusa::test {
namespace {

using namespace detail;

constexpr const char* fixture = GPUSA_FIXTURES "/version1.gsa";
constexpr const char* fixture_input = GPUSA_FIXTURES "/version1.fa";

File open_to_damage(const std::string& path) { return {open(path.c_str(), O_RDWR | O_CLOEXEC), path}; }

void flip(const File& file, u64 offset) {
  u8 byte = 0;
  file.read_at(offset, &byte, 1);
  byte ^= 1 << offset % 8;
  file.write_at(offset, &byte, 1);
}

std::string complaint(const std::string& path) {
  try {
    verify_index(path, {.threads = 1, .memory = 4 * mib});
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

TEST(Format, Version1OpensWhole) {
  const Index index(fixture);
  const Bytes text = collection({"GATTACAGATTACANNNACGT", "", "AAAAAAAAAAAAAAAAAAAAAAAARYACGT"});
  const Arrays expected = naive_arrays(text, TextKind::collection);
  ASSERT_EQ(bytes(index.text()), text);
  for (u64 i = 0; i < text.size(); ++i)
    EXPECT_EQ(std::tuple(index.sa(i), index.lcp(i), index.bwt(i)),
              std::tuple(expected.sa[i], expected.lcp[i], expected.bwt[i]));
  EXPECT_EQ(index.record(2).name, "third");
  EXPECT_EQ(index.locate("GATTACA").size(), 2U);
  EXPECT_EQ(complaint(fixture), "");
  EXPECT_EQ(query_in_every_way(fixture), 0);
}

TEST(Format, TheSameInputGivesTheSameBytes) {
  const Folder folder;
  EXPECT_TRUE(contents_of(folder.index({{fixture_input}})) == contents_of(fixture));
}

TEST(Format, VerifyFindsEveryFlippedByteAndNoQueryCrashes) {
  const Folder folder;
  const std::string path = folder.write("a.gsa", contents_of(fixture));
  const File file = open_to_damage(path);
  for (u64 offset = 0; offset < file.size(); ++offset) {
    flip(file, offset);
    ASSERT_NE(complaint(path), "") << offset;
    if (offset % page_bytes < 256) query_in_every_way(path);
    flip(file, offset);
  }
}

TEST(Format, VerifyFindsWrongArraysBehindRightChecksums) {
  Random random(1);
  const Folder folder;
  // Long enough that the text does not fit the budget of the check.
  const std::string path =
      folder.index({{folder.write_fasta("a.fa", cut(random, genome(random, 3'800'000), 500'000))}});
  const File file = open_to_damage(path);
  const IndexFile index(file);
  for (const Section section : {Section::record_ends, Section::name_ends, Section::prefix_table, Section::sa,
                                Section::lcp, Section::bwt}) {
    const u64 offset = index.layout[section].offset + 8;
    flip(file, offset);
    reseal(file, index.description);
    EXPECT_NE(complaint(path).find("is damaged"), std::string::npos) << name_of(section);
    flip(file, offset);
  }
  reseal(file, index.description);
  EXPECT_EQ(complaint(path), "");
}

// Of records, and of a raw text with letters that have no code below, between and above the others.
TEST(Format, VerifyFindsEveryWrongEntryOfThePrefixTable) {
  Random random(2);
  const Folder folder;
  const std::string rare = random_text(random, 9000, std::string("\0bd", 3)) + "azcb";
  for (const Inputs& inputs : {Inputs{{folder.write_fasta("a.fa", cut(random, genome(random, 5000), 700))}},
                               Inputs{{folder.write("a.raw", rare)}, Format::raw},
                               Inputs{{folder.write("b.raw", repeat("ab", 3000) + "c")}, Format::raw}}) {
    const std::string path = folder.index(inputs, {});
    const File file = open_to_damage(path);
    const IndexFile index(file);
    const Extent table = index.layout[Section::prefix_table];
    ASSERT_GT(table.bytes, 256U);
    ASSERT_EQ(complaint(path), "");
    for (u64 offset = table.offset; offset < table.offset + table.bytes; offset += sizeof(u32)) {
      u32 right = 0;
      file.read_at(offset, &right, sizeof right);
      for (const u32 wrong : {right + 1, right - 1, static_cast<u32>(index.size()) - right}) {
        file.write_at(offset, &wrong, sizeof wrong);
        reseal(file, index.description);
        ASSERT_EQ(complaint(path).find("prefix table does not fit") == std::string::npos, wrong == right);
      }
      file.write_at(offset, &right, sizeof right);
    }
  }
}

TEST(Format, APrefixTableBeyondTheCachesCountsTheLesserKeys) {
  Random random(3);
  const Bytes text = bytes(genome(random, 50'000) + std::string(40'000, 'C') + genome(random, 9000));
  const PrefixKeys keys("ACGT", 12);
  std::vector<u64> sorted(text.size());
  for (u64 p = text.size(), key = 0; p-- > 0;) sorted[p] = key = keys.prepend(text[p], key);
  std::ranges::sort(sorted);
  constexpr u64 first = 1000;
  u64 key = first;
  u64 below = 0;
  u64 wrong = 0;
  Context::run({.threads = 3, .memory = 256 * mib}, text.size(), [&](Context& context) {
    compute_prefix_table(context, ByteText(text), keys, first, keys.count() + 1,
                         [&](std::span<const u64> entries) {
                           for (const u64 entry : entries) {
                             while (below < sorted.size() && sorted[below] < key) ++below;
                             wrong += entry != below;
                             ++key;
                           }
                         });
  });
  EXPECT_EQ(key, keys.count() + 1);
  EXPECT_EQ(wrong, 0U);
}

TEST(Format, CutOffAndLaterIndexesAreRefused) {
  const Folder folder;
  std::string bytes = contents_of(fixture);
  for (u64 size = 0; size < bytes.size(); size += 509)
    EXPECT_EQ(query_in_every_way(folder.write("a.gsa", bytes.substr(0, size))), 6);
  bytes[8] = 2;
  EXPECT_NE(
      complaint(folder.write("a.gsa", bytes)).find("format version 2, but this gpusa reads up to 1. Upgrade"),
      std::string::npos);
}

TEST(Format, FiveByteEntriesAreReadToo) {
  const Folder folder;
  const File narrow_file = File::open_to_read(fixture);
  const IndexFile narrow(narrow_file);
  Description description = narrow.description;
  description.entry_bytes = 5;
  const std::string path = folder.write("a.gsa", contents_of(fixture));  // every section keeps its page
  const File file = open_to_damage(path);
  for (const Section section : {Section::prefix_table, Section::sa, Section::lcp}) {
    std::vector<u64> entries(narrow.layout[section].bytes / 4);
    std::vector<u8> wide(5 * entries.size() + 8);
    narrow.read_entries(section, 0, entries);
    encode_entries(entries, 5, wide.data());
    file.write_at(narrow.layout[section].offset, wide.data(), wide.size());
  }
  reseal(file, description);
  EXPECT_EQ(complaint(path), "");
  EXPECT_EQ(Index(path).locate("ACG", {true, 1}), Index(fixture).locate("ACG", {true, 1}));
  append_to_index(path, {{fixture_input}});
  EXPECT_TRUE(contents_of(path) == contents_of(folder.index({{fixture_input, fixture_input}})));
}

}  // namespace
}  // namespace gpusa::test
