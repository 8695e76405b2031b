// The task arena of one call.
#pragma once

#include "cpu/platform/function_ref.hpp"

namespace gpusa::detail {

// As many as the process allows.
unsigned most_arena_threads();

void run_in_arena(unsigned threads, FunctionRef<void()> body);

// The calling thread's place in its arena.
unsigned arena_slot();

}  // namespace gpusa::detail
