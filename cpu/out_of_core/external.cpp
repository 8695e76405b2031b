#include "cpu/out_of_core/external.hpp"

namespace gpusa::detail {
namespace {

template <class Entry>
void run_pipeline(const Pipeline& pipeline, const ExternalSettings& settings, const Output& output) {
  const auto sort = [&](SuffixConsumer take) {
    settings.algorithm == Algorithm::external_dc3
        ? sort_by_external_dc3<Entry>(pipeline, take)
        : sort_by_external_doubling<Entry>(pipeline, settings.arity, take);
  };
  output_externally<Entry>(pipeline, sort, output);
}

}  // namespace

void sort_externally(Context& context, const TextSource& text, const ExternalSettings& settings,
                     KeySorter* key_sorter, const Output& output) {
  constexpr u64 streams = 6;  // the most that are open at once
  const u64 memory = std::min(settings.memory, 256 * text.size() + mib);
  const u64 stream_bytes = std::clamp<u64>(memory / 128, 16, 4 * mib);
  const auto scratch = context.allocate<u64>(
      std::min(WordSorter::useful_scratch * context.threads(), memory / 16 / sizeof(u64)));
  const WordSorter words(context, scratch.span());
  Pipeline pipeline{
      context,      text,
      {},           minus_or_zero(memory, scratch.bytes() + streams * stream_bytes) / Pipeline::sorters,
      stream_bytes, words,
      key_sorter};
  {
    TextCursor cursor = pipeline.cursor(std::max(pipeline.sorter_bytes, stream_bytes));
    for (u64 p = 0; p < text.size(); p += cursor.from(p).size())
      pipeline.counts = count_symbols(context, cursor.from(p), pipeline.counts);
  }
  settings.entry_bytes == 4 ? run_pipeline<u32>(pipeline, settings, output)
                            : run_pipeline<u64>(pipeline, settings, output);
}

}  // namespace gpusa::detail
