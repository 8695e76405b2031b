// The one path of every build: plan, sort, output.
#pragma once

#include "cpu/build/planner.hpp"
#include "cpu/sort/partition/partition.hpp"
#include "cpu/text/stored_text.hpp"

namespace gpusa::detail {

struct Target {
  Output output;
  // If the output goes to arrays in memory, an engine may also work in them directly.
  void* sa = nullptr;
  void* lcp = nullptr;
  unsigned entry_bytes = 0;
  Checkpoints checkpoints{};
  bool resumable = false;
  Team* team = nullptr;
};

Target target_in_memory(void* sa, void* lcp, unsigned entry_bytes);

// Throws InvalidArgument for options that no text could satisfy.
void check_options(const Options& options, unsigned symbol_bytes);

// Wider symbols are stored as their bytes, little-endian.
void build(Context& context, StoredText& text, unsigned symbol_bytes, const Target& target);

// The last step of build(), for a plan that is given.
void run_plan(Context& context, const Plan& plan, std::span<const int> devices, StoredText& text,
              unsigned symbol_bytes, const Target& target);

}  // namespace gpusa::detail
