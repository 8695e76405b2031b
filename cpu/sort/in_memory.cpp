#include "cpu/sort/in_memory.hpp"

#include "common/symbols.hpp"
#include "cpu/sort/dense_names.hpp"
#include "cpu/sort/derived_arrays.hpp"
#include "cpu/sort/gsaca/gsaca.hpp"
#include "cpu/sort/primitives/on_primitives.hpp"
#include "cpu/sort/sais/sais.hpp"

namespace gpusa::detail {
namespace {

template <class Symbol, class Entry>
void sort_on_host(Context& context, const Plan& plan, std::span<const Symbol> text, Entry* sa,
                  Entry* induced_lcp) {
  if constexpr (sizeof(Symbol) == 1) {
    if (plan.algorithm == Algorithm::sais) return sort_by_sais(context, text, sa, induced_lcp);
    if (plan.algorithm == Algorithm::gsaca) return sort_by_gsaca(context, text, sa);
    sort_on_host_primitives(context, plan.primitive, text, context.is_collection(), sa);
  } else {
    context.begin_phase("name");
    const DenseText<Entry> dense = give_dense_names(context, text, sa);
    if (plan.algorithm == Algorithm::sais) return sort_by_sais(context, dense, sa);
    if (plan.algorithm == Algorithm::gsaca) return sort_by_gsaca(context, dense, sa);
    sort_on_host_primitives<Entry>(context, plan.primitive, dense.names.span(), false, sa);
  }
}

template <class Symbol, class Entry>
void sort_and_output(Context& context, const Plan& plan, int device, std::span<const Symbol> text,
                     const Target& target) {
  const u64 size = text.size();
  const Extras extras = target.output.extras;
  const bool in_place = target.entry_bytes == sizeof(Entry);
  const bool lcp_comes_with_it = extras.lcp && (plan.on_device || plan.induce_lcp);
  const auto own_sa = context.allocate<Entry>(in_place ? 0 : size);
  const auto own_lcp = context.allocate<Entry>(lcp_comes_with_it && !in_place ? size : 0);
  const auto bwt = context.allocate<u8>(extras.bwt && plan.on_device ? size : 0);
  Entry* const sa = in_place ? static_cast<Entry*>(target.sa) : own_sa.data();
  Entry* const lcp = !lcp_comes_with_it ? nullptr
                     : in_place         ? static_cast<Entry*>(target.lcp)
                                        : own_lcp.data();
  SortedArrays<Entry> arrays{
      {sa, size}, lcp, nullptr, bwt.empty() ? nullptr : bwt.data(), reinterpret_cast<const u8*>(text.data())};

  if (!plan.on_device) {
    sort_on_host(context, plan, text, sa, lcp);
  } else if constexpr (sizeof(Entry) == sizeof(u32)) {
    sort_on_device({text.data(), size, sizeof(Symbol), context.is_collection(), sa, lcp,
                    bwt.empty() ? nullptr : bwt.data(), plan.primitive, device, plan.device_bytes, false,
                    [&](const char* phase) { context.begin_phase(phase); }, [&] { context.advance(0); }});
  }

  Buffer<Entry> plcp;
  if (extras.lcp && !lcp_comes_with_it) {
    if (in_place) return compute_lcp(context, text, arrays.sa, static_cast<Entry*>(target.lcp));
    context.begin_phase("lcp", 2 * size);
    plcp = context.allocate<Entry>(size);
    compute_plcp(context, text, arrays.sa, plcp.data());
    arrays.plcp = plcp.data();
  }
  if (!in_place) output_arrays(context, arrays, target.output);
}

}  // namespace

void sort_in_memory(Context& context, const Plan& plan, int device, std::span<const u8> text,
                    unsigned symbol_bytes, const Target& target) {
  with_symbols(text.data(), text.size() / symbol_bytes, symbol_bytes,
               [&]<class Symbol>(std::span<const Symbol> symbols) {
                 plan.entry_bytes == 4 ? sort_and_output<Symbol, u32>(context, plan, device, symbols, target)
                                       : sort_and_output<Symbol, u64>(context, plan, device, symbols, target);
               });
}

}  // namespace gpusa::detail
