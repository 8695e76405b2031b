// Splice junctions from a GTF file and from lists, and STAR's tables of genes, transcripts and exons.
#pragma once

#include <gpusa/aligners.hpp>

#include "cpu/aligners/star/genome.hpp"

namespace gpusa::detail {

// The first and the last position in the genome. Those of a GTF outrank those of a list.
struct Intron {
  u64 first;
  u64 last;
  char strand;  // '+', '-' or '.'
  bool from_gtf;
};

// Adds a file to STAR's folder.
using AddFile = FunctionRef<const File&(const std::string&)>;

// Writes the GTF's tables too.
std::vector<Intron> read_gtf(Context& context, const StarIndex& index, const StarGenome& genome,
                             AddFile add_file);

void read_junction_list(Context& context, const std::string& path, const StarGenome& genome,
                        std::vector<Intron>& introns);

}  // namespace gpusa::detail
