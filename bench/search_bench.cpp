// Times counting on one thread beside libdivsufsort's sa_search, on the same text and queries, and checks
// that the counts agree. Prints a line of JSON a query length, with the best of three rounds.
#include <divsufsort.h>

#include <gpusa/gpusa.hpp>
#include <iostream>
#include <nlohmann/json.hpp>
#include <random>

#include "bench/measure.hpp"

namespace {

constexpr std::size_t query_count = 100'000;

// From random places of the text that hold no N.
std::string draw_queries(std::string_view text, std::size_t length) {
  std::mt19937_64 random(length);
  std::string queries;
  while (queries.size() < query_count * length) {
    const std::string_view query = text.substr(random() % (text.size() - length), length);
    if (query.find('N') == std::string_view::npos) queries += query;
  }
  return queries;
}

void compare(const std::vector<std::string>& arguments) {
  const gpusa::Index index(arguments[0]);
  const std::vector<sauchar_t> text(index.text().begin(), index.text().end());
  const auto size = static_cast<saidx_t>(text.size());
  std::vector<saidx_t> sa(text.size());
  divsufsort(text.data(), sa.data(), size);
  for (const std::string& argument : std::span(arguments).subspan(1)) {
    const std::size_t length = std::stoul(argument);
    const std::string bytes = draw_queries(index.text(), length);
    std::vector<std::string_view> queries;
    for (std::size_t at = 0; at < bytes.size(); at += length)
      queries.push_back(std::string_view(bytes).substr(at, length));
    std::vector<std::uint64_t> ours;
    std::vector<std::uint64_t> theirs(queries.size());
    double our_best = 1e300;
    double their_best = 1e300;
    for (int round = 0; round < 3; ++round) {
      our_best =
          std::min(our_best, bench::seconds_of([&] { ours = index.count_each(queries, {.threads = 1}); }));
      their_best = std::min(their_best, bench::seconds_of([&] {
                              for (std::size_t i = 0; i < queries.size(); ++i) {
                                theirs[i] = sa_search(text.data(), size,
                                                      reinterpret_cast<const sauchar_t*>(queries[i].data()),
                                                      static_cast<saidx_t>(length), sa.data(), size, nullptr);
                              }
                            }));
      if (ours != theirs) throw std::runtime_error("the counts differ");
    }
    std::cout << nlohmann::json{{"length", length},
                                {"gpusa", our_best / query_count},
                                {"sa_search", their_best / query_count}}
              << '\n';
  }
}

}  // namespace

int main(int argc, char** argv) {
  return bench::run_program(argc, argv, 2, "search-bench INDEX LENGTH...", compare);
}
