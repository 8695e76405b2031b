#include <gpusa/files.hpp>
#include <gpusa/index.hpp>

#include "cpu/api/c_api.hpp"

using namespace gpusa;
using namespace gpusa::detail;

struct gpusa_index {
  Index index;
};

namespace {

Inputs inputs_of(const char* const* paths, size_t count) {
  Inputs inputs;
  for (const char* path : std::span(required(paths, count), count)) inputs.paths.emplace_back(required(path));
  return inputs;
}

template <class F>
gpusa_status query(const gpusa_index* index, const F& body) {
  return guarded(nullptr, [&](const Options&) { body(required(index)->index); });
}

gpusa_status count_hits(const gpusa_index* index, const char* pattern, size_t length,
                        const SearchOptions& options, uint64_t* count) {
  return query(index, [&](const Index& open) {
    *required(count) = open.count({required(pattern, length), length}, options);
  });
}

gpusa_status locate_hits(const gpusa_index* index, const char* pattern, size_t length,
                         const SearchOptions& options, gpusa_hit* hits, size_t* count) {
  return query(index, [&](const Index& open) {
    gpusa_hit* next = required(hits, options.max_hits);
    for (const Hit& hit : open.locate({required(pattern, length), length}, options))
      *next++ = {hit.locus.record, hit.locus.start, hit.mismatches, hit.reverse ? 1U : 0U};
    *required(count) = next - hits;
  });
}

}  // namespace

void gpusa_survive_truncated_indexes() { survive_truncated_indexes(); }

gpusa_status gpusa_build_index(const char* const* inputs, size_t input_count, const char* output,
                               unsigned with, const gpusa_options* options) {
  return guarded(options, [&](const Options& own) {
    build_index(inputs_of(inputs, input_count), required(output),
                {.extras = {(with & GPUSA_WITH_LCP) != 0, (with & GPUSA_WITH_BWT) != 0}}, own);
  });
}

gpusa_status gpusa_append_to_index(const char* index, const char* const* inputs, size_t input_count,
                                   const gpusa_options* options) {
  return guarded(options, [&](const Options& own) {
    append_to_index(required(index), inputs_of(inputs, input_count), own);
  });
}

gpusa_status gpusa_verify_index(const char* index, const gpusa_options* options) {
  return guarded(options, [&](const Options& own) { verify_index(required(index), own); });
}

gpusa_status gpusa_index_open(const char* path, gpusa_index** index) {
  return guarded(nullptr, [&](const Options&) {
    *required(index) = nullptr;
    *index = new gpusa_index{Index(required(path))};
  });
}

void gpusa_index_close(gpusa_index* index) { delete index; }

gpusa_status gpusa_index_size(const gpusa_index* index, uint64_t* symbols, uint64_t* records) {
  return query(index, [&](const Index& open) {
    *required(symbols) = open.info().symbols;
    *required(records) = open.info().records;
  });
}

gpusa_status gpusa_index_record(const gpusa_index* index, uint64_t record, const char** name,
                                size_t* name_bytes, uint64_t* length) {
  return query(index, [&](const Index& open) {
    const Record found = open.record(record);
    *required(name) = found.name.data();
    *required(name_bytes) = found.name.size();
    *required(length) = found.length;
  });
}

gpusa_status gpusa_index_count(const gpusa_index* index, const char* pattern, size_t length,
                               unsigned mismatches, int both_strands, uint64_t* count) {
  return count_hits(index, pattern, length, {both_strands != 0, mismatches}, count);
}

gpusa_status gpusa_index_locate(const gpusa_index* index, const char* pattern, size_t length,
                                unsigned mismatches, int both_strands, gpusa_hit* hits, size_t capacity,
                                size_t* count) {
  return locate_hits(index, pattern, length, {both_strands != 0, mismatches, capacity}, hits, count);
}

gpusa_status gpusa_index_count_degenerate(const gpusa_index* index, const char* pattern, size_t length,
                                          unsigned mismatches, int both_strands, uint64_t* count) {
  return count_hits(index, pattern, length,
                    {.both_strands = both_strands != 0, .mismatches = mismatches, .degenerate = true}, count);
}

gpusa_status gpusa_index_locate_degenerate(const gpusa_index* index, const char* pattern, size_t length,
                                           unsigned mismatches, int both_strands, gpusa_hit* hits,
                                           size_t capacity, size_t* count) {
  return locate_hits(index, pattern, length, {both_strands != 0, mismatches, capacity, 0, true}, hits, count);
}
