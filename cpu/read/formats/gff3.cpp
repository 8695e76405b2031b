// The sequences at the end of a GFF3 file.
#include "cpu/read/formats/text_parser.hpp"

namespace gpusa::detail {
namespace {

bool is_gff(const Preview& preview) {
  if (preview.is_text && preview.first_line().starts_with("##gff-version")) return true;
  const Words fields = split(preview.rows.empty() ? "" : preview.rows[0], '\t');
  return fields.size() >= 8 && number_of(fields[3]) && number_of(fields[4]) && fields[6].size() == 1 &&
         is_among(fields[6][0], "+-.?") && fields[7].size() == 1;
}

class Gff3Parser final : public FastaParser {
 public:
  Gff3Parser(BufferedStream stream, const ParserSetup& setup) : FastaParser(std::move(stream), setup) {
    for (int c = 0; (c = scanner_.skip_to_content()) != '>'; scanner_.skip_line()) {
      if (c == LineScanner::end_of_file)
        throw NotSequences(
            "this is GFF or GTF with annotations but no sequences. Name the FASTA file that it refers to.");
    }
  }
};

}  // namespace

const SequenceFormat gff3_format{Format::gff3, "GFF3", "", is_gff, make_parser<Gff3Parser>};

}  // namespace gpusa::detail
