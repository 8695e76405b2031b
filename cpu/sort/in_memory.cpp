#include "cpu/sort/in_memory.hpp"

#include "common/symbols.hpp"
#include "cpu/sort/dense_names.hpp"
#include "cpu/sort/derived_arrays.hpp"

namespace gpusa::detail {
namespace {

template <class Entry>
bool works_in_place(const Job& job) {
  return job.into_arrays && job.format.entry_bytes == sizeof(Entry);
}

bool is_wide(const InMemoryMethod& method, const Job& job) {
  return job.size > method.narrow_limit || works_in_place<u64>(job);
}

// sort_and_output() below allocates exactly these.
template <class Entry>
u64 host_bytes(const InMemorySorter<Entry>& sorter, const Job& job) {
  const u64 array = bytes_of<Entry>(job.size);
  const u64 own_arrays = works_in_place<Entry>(job) ? 0 : array + (job.induce_lcp ? array : 0);
  const u64 sorting = job.symbol_bytes == 1 ? sorter.bytes(job)
                                            : dense_text_bytes<Entry>(job.size) +
                                                  std::max(sorter.bytes(job), naming_bytes<Entry>(job.size));
  const u64 afterwards =
      (job.format.lcp && !job.induce_lcp ? array : 0) +
      (works_in_place<Entry>(job) ? 0 : output_arrays_bytes(job.format, job.size, job.threads));
  return own_arrays + std::max(sorting, afterwards);
}

template <class Symbol, class Entry>
void sort_and_output(const InMemorySorter<Entry>& sorter, Context& context, const Job& job,
                     std::span<const Symbol> text, const Output& output) {
  const bool in_place = works_in_place<Entry>(job);
  const auto own_sa = context.allocate<Entry>(in_place ? 0 : job.size);
  const auto own_lcp = context.allocate<Entry>(job.induce_lcp && !in_place ? job.size : 0);
  Entry* const sa = in_place ? static_cast<Entry*>(output.sa) : own_sa.data();
  Entry* const lcp = in_place ? static_cast<Entry*>(output.lcp) : own_lcp.data();
  SortedArrays<Entry> arrays{{sa, job.size}, job.induce_lcp ? lcp : nullptr};

  if constexpr (sizeof(Symbol) == 1) {
    arrays.text = text.data();
    sorter.sort_bytes(context, job, text, sa, job.induce_lcp ? lcp : nullptr);
  } else {
    context.begin_phase("name");
    sorter.sort_names(context, job, give_dense_names(context, text, sa), sa);
  }

  Buffer<Entry> plcp;
  if (job.format.lcp && !job.induce_lcp) {
    if (in_place) return compute_lcp(context, text, arrays.sa, lcp);
    context.begin_phase("lcp", 2 * job.size);
    plcp = context.allocate<Entry>(job.size);
    compute_plcp(context, text, arrays.sa, plcp.data());
    arrays.plcp = plcp.data();
  }
  if (!in_place) output_arrays(context, arrays, output);
}

}  // namespace

Need InMemoryMethod::need(const Job& job) const {
  constexpr double rate_of_phi = 25;
  constexpr double rate_of_the_bwt = 10;
  constexpr double rate_of_an_own_array = 10;  // its fresh memory, and its output once all is sorted
  const bool in_place = is_wide(*this, job) ? works_in_place<u64>(job) : works_in_place<u32>(job);
  return {.host = is_wide(*this, job) ? host_bytes(wide, job) : host_bytes(narrow, job),
          .seconds = seconds_on_host(job, rate(job) + (job.format.lcp ? rate_of_phi : 0) +
                                              (job.format.bwt ? rate_of_the_bwt : 0) +
                                              (in_place ? 0 : rate_of_an_own_array))};
}

void InMemoryMethod::run(Context& context, const Job& job, const StoredText& text,
                         const Output& output) const {
  with_symbols(text.bytes().data(), job.size, job.symbol_bytes, [&](auto symbols) {
    is_wide(*this, job) ? sort_and_output(wide, context, job, symbols, output)
                        : sort_and_output(narrow, context, job, symbols, output);
  });
}

}  // namespace gpusa::detail
