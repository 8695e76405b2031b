// From introns to the junctions that STAR indexes.
#pragma once

#include "cpu/aligners/star/annotation.hpp"

namespace gpusa::detail {

// Merges shifted copies and strands as STAR does, writes the two tables, and appends each junction's flanks
// and a padding code to the genome.
void insert_junctions(Context& context, const std::vector<Intron>& introns, const StarIndex& index,
                      u64 overhang, StarGenome& genome, AddFile add_file);

}  // namespace gpusa::detail
