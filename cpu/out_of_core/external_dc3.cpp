// DC3 as a pipeline of sorts and scans: sort(30n) + scan(6n) words of I/O.
#include "cpu/out_of_core/external_sorter.hpp"

namespace gpusa::detail {
namespace {

// A level's text is read by a function that gives its symbols, from 1 on, and then zeros.

// Separators get the lowest values, each its own.
template <class Index>
class TopReader {
 public:
  explicit TopReader(const ExternalJob& job)
      : cursor_(job.cursor(job.stream_bytes)),
        size_(job.text.size()),
        collection_(job.context.is_collection()) {
    largest_ = collection_ ? job.counts[0] : 0;
    for (unsigned c = collection_ ? 1 : 0; c < 256; ++c)
      value_[c] = static_cast<Index>(largest_ += job.counts[c] > 0);
  }

  u64 largest() const { return largest_; }
  Index next() {
    if (position_ == size_) return 0;
    const u8 c = cursor_.at(position_++);
    return collection_ && c == 0 ? ++separators_ : value_[c];
  }

 private:
  TextCursor cursor_;
  u64 size_;
  bool collection_;
  std::array<Index, 256> value_{};
  u64 largest_;
  u64 position_ = 0;
  Index separators_ = 0;
};

template <class Index>
class Level {
 public:
  using Ranks = ExternalSorter<Index, 2, 1>;  // position, name or rank from 1 on

  // With n = 1 mod 3, the empty suffix joins the sample, so that a unique name ends the first half.
  // The texts of the levels below go into `texts`, from entry `first_free` on.
  Level(const ExternalJob& job, u64 size, u64 largest_symbol, TempFile& texts, u64 first_free)
      : job_(job),
        texts_(texts),
        first_free_(first_free),
        size_(size),
        symbol_bits_(bits_for(largest_symbol)),
        ones_((size + 2) / 3),
        sample_size_(ones_ + size / 3) {}

  // `open` gives a fresh reader of the text.
  template <class Open>
  void sort(const Open& open, SuffixConsumer take) const {
    auto ranks = make_ranks();
    if (const u64 names = name_triples(open(), *ranks); names < sample_size_)
      ranks = rank_by_recursion(*ranks, names);
    merge(open(), *ranks, take);
  }

 private:
  std::unique_ptr<Ranks> make_ranks() const {
    return std::make_unique<Ranks>(job_, sample_size_, std::array{bits_for(size_)});
  }

  template <class Reader>
  u64 name_triples(Reader reader, Ranks& named) const {
    ExternalSorter<Index, 4, 3> triples(job_, sample_size_, {symbol_bits_, symbol_bits_, symbol_bits_});
    std::array<Index, 4> triple{0, reader.next(), reader.next(), 0};
    for (u64 p = 0; p < size_ + (size_ % 3 == 1); ++p) {
      triple = {triple[1], triple[2], reader.next(), static_cast<Index>(p)};
      if (p % 3 != 0) triples.push(triple);
    }
    triples.sort();
    job_.context.advance(size_);
    Index name = 0;
    while (!triples.empty()) {
      const auto previous = std::exchange(triple, triples.pop());
      name += name == 0 || triple[0] != previous[0] || triple[1] != previous[1] || triple[2] != previous[2];
      named.push({triple[3], name});
    }
    named.sort();
    job_.context.advance(size_);
    return name;
  }

  std::unique_ptr<Ranks> rank_by_recursion(Ranks& named, u64 names) const {
    {
      RecordWriter<Index> ones(job_.context, texts_, job_.stream_bytes, first_free_);
      RecordWriter<Index> twos(job_.context, texts_, job_.stream_bytes, first_free_ + ones_);
      while (!named.empty()) {
        const auto [position, name] = named.pop();
        (position % 3 == 1 ? ones : twos).push(name);
      }
      ones.flush();
      twos.flush();
    }
    auto ranks = make_ranks();
    Index rank = 0;
    Level(job_, sample_size_, names, texts_, first_free_ + sample_size_)
        .sort(
            [&] {
              return RecordReader<Index>(job_.context, texts_, job_.stream_bytes, sample_size_, first_free_);
            },
            [&](u64 i) {
              ranks->push({static_cast<Index>(i < ones_ ? 3 * i + 1 : 3 * (i - ones_) + 2), ++rank});
            });
    texts_.discard(first_free_ * sizeof(Index), sample_size_ * sizeof(Index));
    ranks->sort();
    return ranks;
  }

  template <class Reader>
  void merge(Reader reader, Ranks& ranks, SuffixConsumer take) const {
    const unsigned rank_bits = bits_for(sample_size_);
    ExternalSorter<Index, 5, 2> rest(
        job_, ones_, {symbol_bits_, rank_bits});  // symbol, next rank, next symbol, rank after, position
    ExternalSorter<Index, 5, 1> sample(
        job_, sample_size_, {rank_bits});  // rank, symbol, next symbol, next sampled rank, position
    const auto next_rank = [&] { return ranks.empty() ? 0 : ranks.pop()[1]; };
    Index symbol = reader.next();
    Index rank_one = next_rank();
    for (u64 p = 0; p < size_; p += 3) {
      const auto position = static_cast<Index>(p);
      const Index symbol_one = reader.next();
      const Index symbol_two = reader.next();
      const Index symbol_three = reader.next();
      const Index rank_two = next_rank();
      const Index rank_four = next_rank();
      rest.push({symbol, rank_one, symbol_one, rank_two, position});
      if (p + 1 < size_) sample.push({rank_one, symbol_one, 0, rank_two, position + 1});
      if (p + 2 < size_) sample.push({rank_two, symbol_two, symbol_three, rank_four, position + 2});
      symbol = symbol_three;
      rank_one = rank_four;
    }
    rest.sort();
    sample.sort();
    job_.context.advance(size_);
    while (!rest.empty() && !sample.empty()) {
      const auto& a = rest.front();
      const auto& b = sample.front();
      const bool rest_first = b[4] % 3 == 1 ? std::tie(a[0], a[1]) < std::tie(b[1], b[3])
                                            : std::tie(a[0], a[2], a[3]) < std::tie(b[1], b[2], b[3]);
      take(rest_first ? rest.pop()[4] : sample.pop()[4]);
    }
    while (!rest.empty()) take(rest.pop()[4]);
    while (!sample.empty()) take(sample.pop()[4]);
    job_.context.advance(size_);
  }

  const ExternalJob& job_;
  TempFile& texts_;
  u64 first_free_;
  u64 size_;
  unsigned symbol_bits_;
  u64 ones_;  // sampled positions that are 1 mod 3
  u64 sample_size_;
};

}  // namespace

template <class Index>
void sort_by_external_dc3(const ExternalJob& job, SuffixConsumer take) {
  job.context.begin_phase("sort", 12 * job.text.size());  // four steps a level, and 3n symbols in all levels
  const u64 largest = TopReader<Index>(job).largest();
  TempFile texts(job.context);
  Level<Index>(job, job.text.size(), largest, texts, 0).sort([&] { return TopReader<Index>(job); }, take);
}

template void sort_by_external_dc3<u32>(const ExternalJob&, SuffixConsumer);
template void sort_by_external_dc3<u64>(const ExternalJob&, SuffixConsumer);

}  // namespace gpusa::detail
