// The commands that stand in for other tools' indexers, with those tools' flags.
#include <linux/memfd.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <gpusa/gpusa.hpp>

#include "cli/commands.hpp"
#include "cli/program.hpp"

namespace gpusa::cli {
namespace {

using Strings = std::vector<std::string>;

// One tool's command, with gpusa's own options under their long names.
template <class Index>
struct Tool {
  Invocation invocation;
  Index index{};
  std::string input;
};

template <class Index>
std::shared_ptr<Tool<Index>> make_tool(CLI::App& command, const std::string& threads = "",
                                       const std::string& quiet = "") {
  const auto tool = std::make_shared<Tool<Index>>();
  tool->invocation.add_means(command, threads + "--threads", quiet + "--quiet");
  tool->invocation.add_force(command);
  return tool;
}

CLI::App& add_tool(CLI::App& app, const std::string& name, const std::string& action) {
  CLI::App& tool =
      *app.add_subcommand(name, "Write the index of " + name + ", as `" + name + ' ' + action + "` does");
  tool.callback([&tool, action] {
    if (tool.get_subcommands().empty()) throw CLI::ValidationError("name the subcommand " + action);
  });
  return *tool.add_subcommand(action, "The same flags, and the same bytes");
}

// They tune the tool's own sorter.
void accept(CLI::App& command, const Strings& flags, const Strings& options) {
  const std::string help = "Accepted, and without effect";
  for (const std::string& name : flags) command.add_flag(name)->description(help);
  for (const std::string& name : options)
    command.add_option(name)->description(help)->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

template <class T>
CLI::Option* add_number(CLI::App& command, const std::string& name, T& value, std::uint64_t least,
                        std::uint64_t most, const std::string& help) {
  return command.add_option(name, value, help)
      ->transform(whole_number(least, most))
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

void add_bwa(CLI::App& app, const std::string& name,
             void (*build)(const Inputs&, const std::string&, const Options&)) {
  CLI::App& command = add_tool(app, name, "index");
  const auto t = make_tool<std::string>(command);
  command.add_option("FASTA", t->input, "The reference, in any format that gpusa reads")->required();
  command.add_option("-p", t->index, "The prefix of the files (default: the reference's path)");
  const CLI::Option* wide = nullptr;
  if (name == "bwa") {
    wide = command.add_flag("-6")->description("Add .64 to the default prefix");
    command.add_option("-a")
        ->description("Accepted, and without effect")
        ->check(CLI::IsMember({"is", "bwtsw", "rb2"}));
    accept(command, {}, {"-b"});
  }
  command.callback([t, wide, build] {
    const std::string prefix =
        !t->index.empty() ? t->index : t->input + (wide != nullptr && wide->count() > 0 ? ".64" : "");
    t->invocation.inputs.paths = {t->input};
    t->invocation.run("", [&](const Options& options) { build(t->invocation.inputs, prefix, options); });
  });
}

void add_minibwa(CLI::App& app) {
  CLI::App& command = add_tool(app, "minibwa", "index");
  const auto t = make_tool<MinibwaIndex>(command, "-t,");
  command.add_option("FASTA", t->input, "The reference, in any format that gpusa reads")->required();
  command.add_option("PREFIX", t->index.prefix, "Of the files (default: the reference's path)");
  add_number(command, "-u", t->index.sample_bits, 0, 30, "Sample one row in 2^u (default: 4)");
  add_number(command, "-s", t->index.seed, 0, ~std::uint64_t{0},
             "The seed for ambiguous bases (default: 11)");
  command.add_flag("--meth", t->index.methylation, "Also write the index for bisulfite reads");
  accept(command, {"-l"}, {"-b"});
  command.callback([t] {
    if (t->index.prefix.empty()) t->index.prefix = t->input;
    t->invocation.inputs.paths = {t->input};
    t->invocation.run(
        "", [&](const Options& options) { build_minibwa_index(t->invocation.inputs, t->index, options); });
  });
}

// As a FASTA file in memory, which lasts as long as the process.
// glibc 2.17, which Bioconda builds against, has no function for the system call.
std::string file_of_sequences(const Strings& sequences) {
  std::string fasta;
  for (std::size_t i = 0; i < sequences.size(); ++i)
    fasta += '>' + std::to_string(i) + '\n' + sequences[i] + '\n';
  const int file = static_cast<int>(syscall(SYS_memfd_create, "sequences", MFD_CLOEXEC));
  if (write(file, fasta.data(), fasta.size()) != std::ssize(fasta))
    throw IoError("cannot hold the sequences of -c");
  return "/proc/self/fd/" + std::to_string(file);
}

void add_bowtie2(CLI::App& app) {
  CLI::App& command =
      *app.add_subcommand("bowtie2-build", "Write the index of Bowtie 2, as `bowtie2-build` does");
  const auto t = make_tool<Bowtie2Index>(command, "", "-q,");
  const auto names = std::make_shared<Strings>();
  command.add_option("NAMES", *names, "IN[,IN...] BASE: the references, and the base of the files' names")
      ->required();
  command.add_flag("--large-index", t->index.large, "Write .bt2l files, whatever the size");
  add_number(command, "-o,--offrate", t->index.sample_bits, 0, 30, "Sample one row in 2^o (default: 4)");
  add_number(command, "-t,--ftabchars", t->index.prefix_bases, 1, 16,
             "Bases in a prefix of the table (default: 10)");
  command.add_flag_callback(
      "-r,--noref", [t] { t->index.with_reference = false; }, "Leave out the files .3 and .4");
  command.add_flag_callback(
      "-3,--justref", [t] { t->index.with_bwt = false; }, "Write only the files .3 and .4");
  const CLI::Option* literal = command.add_flag("-c")->description("IN is the sequences themselves");
  accept(command, {"-f", "-p,--packed", "-a,--noauto", "--nodc"},
         {"--seed", "--bmax", "--bmaxdivn", "--dcv"});
  command.callback([t, names, literal] {
    if (names->size() < 2) throw CLI::ValidationError("name the references and the base of the index");
    t->index.base = names->back();
    Strings& paths = t->invocation.inputs.paths;
    for (std::size_t i = 0; i + 1 < names->size(); ++i) {
      for (const std::string& path : CLI::detail::split((*names)[i], ',')) {
        if (!path.empty()) paths.push_back(path);
      }
    }
    if (literal->count() > 0) paths = {file_of_sequences(paths)};
    t->invocation.run(
        "", [&](const Options& options) { build_bowtie2_index(t->invocation.inputs, t->index, options); });
  });
}

void add_star_annotation(CLI::App& command, StarIndex& index) {
  command.add_option("--sjdbGTFfile", index.gtf, "GTF or GFF3, plain or compressed");
  command.add_option("--sjdbFileChrStartEnd", index.junction_lists, "Lists of junctions");
  command
      .add_option_function<std::uint64_t>(
          "--sjdbOverhang", [&index](std::uint64_t bases) { index.overhang = bases; },
          "Bases on each side of a junction (default: 100)")
      ->transform(whole_number(0, 1 << 20));
  add_number(command, "--limitSjdbInsertNsj", index.most_junctions, 0, 1 << 30,
             "The most junctions (default: 1000000)");
  command.add_option("--sjdbGTFfeatureExon", index.exon_feature, "The feature to read (default: exon)");
  command.add_option("--sjdbGTFchrPrefix", index.name_prefix, "Put before each sequence name of the GTF");
  command.add_option("--sjdbGTFtagExonParentTranscript", index.transcript_key, "(default: transcript_id)");
  command.add_option("--sjdbGTFtagExonParentGene", index.gene_key, "(default: gene_id)");
  command.add_option("--sjdbGTFtagExonParentGeneName", index.gene_name_keys, "(default: gene_name)");
  command.add_option("--sjdbGTFtagExonParentGeneType", index.gene_type_keys,
                     "(default: gene_type gene_biotype)");
  command.add_option("--sjdbInsertSave", index.insert_save, "Only noted in genomeParameters.txt")
      ->check(CLI::IsMember({"Basic", "All"}));
}

void add_star(CLI::App& app) {
  CLI::App& command =
      *app.add_subcommand("STAR", "Write the index of STAR, as `STAR --runMode genomeGenerate` does");
  const auto t = make_tool<StarIndex>(command, "--runThreadN,");
  StarIndex& index = t->index;
  command.add_option("--runMode")->required()->check(CLI::IsMember({"genomeGenerate"}));
  command.add_option("--genomeDir", index.folder, "The folder of the index (default: ./GenomeDir/)");
  command
      .add_option("--genomeFastaFiles", t->invocation.inputs.paths,
                  "The references, in any format that gpusa reads")
      ->required();
  add_number(command, "--genomeSAindexNbases", index.prefix_bases, 1, 18,
             "Bases in the longest prefix (default: 14)");
  add_number(command, "--genomeChrBinNbits", index.bin_bits, 0, 32,
             "Records start at multiples of 2 to this (default: 18)");
  add_number(command, "--genomeSAsparseD", index.sparsity, 1, ~std::uint32_t{0},
             "Index one position in so many (default: 1)");
  add_star_annotation(command, index);
  const CLI::Option* limit = command.add_option("--limitGenomeGenerateRAM")
                                 ->description("Bytes; as --memory")
                                 ->transform(whole_number(1, ~std::uint64_t{0}));
  command.add_option("--genomeType")->check(CLI::IsMember({"Full"}));
  command.add_option("--genomeTransformType")->check(CLI::IsMember({"None"}));
  accept(command, {}, {"--outFileNamePrefix", "--outTmpDir"});
  command.callback([t, limit, &command] {
    for (std::string* text : {&t->index.gtf, &t->index.name_prefix}) {
      if (*text == "-") text->clear();
    }
    std::erase(t->index.junction_lists, "-");
    if (limit->count() > 0) t->invocation.limit_memory(limit->as<std::uint64_t>());
    t->index.command = "gpusa STAR";
    for (const CLI::Option* option : command.get_options()) {
      if (option->count() > 0)
        t->index.command += "   " + option->get_name() + ' ' + CLI::detail::join(option->results(), " ");
    }
    t->invocation.run(
        "", [&](const Options& options) { build_star_index(t->invocation.inputs, t->index, options); });
  });
}

void add_ropebwt3(CLI::App& app) {
  using Order = Ropebwt3Index::Order;
  CLI::App& command = add_tool(app, "ropebwt3", "build");
  const auto t = make_tool<Ropebwt3Index>(command, "-t,");
  command.add_option("INPUT", t->invocation.inputs.paths, "Sequences, in any format that gpusa reads")
      ->required();
  command.add_option("-o", t->index.path, "The file (default: standard output)");
  command.add_flag("-d", t->index.fmd, "Write FMD, and not plain text");
  command.add_flag_callback("-R", [t] { t->index.reverse = false; }, "Leave out the reverse complements");
  command.add_flag_callback("-F", [t] { t->index.forward = false; }, "Leave out the forward strands");
  command.add_flag("-L", t->index.lines, "Each line of the input is a sequence");
  const CLI::Option* by_ends =
      command.add_flag("-s")->description("Put the strings in reverse lexicographic order");
  const CLI::Option* by_complements =
      command.add_flag("-r")->description("Put them in reverse-complement lexicographic order");
  command.add_option("-i", t->index.earlier, "An FMD file, whose strings come first");
  accept(command, {"-2"}, {"-p", "-m", "-l", "-n"});
  command.callback([t, by_ends, by_complements, &command] {
    for (const CLI::Option* option : command.parse_order()) {
      if (option == by_ends) t->index.order = Order::reverse_lexicographic;
      if (option == by_complements) t->index.order = Order::reverse_complement;
    }
    if (t->index.fmd) refuse_terminal(t->index.path);
    t->invocation.run(t->index.path, [&](const Options& options) {
      build_ropebwt3_index(t->invocation.inputs, t->index, options);
    });
  });
}

}  // namespace

void add_aligner_commands(CLI::App& app) {
  add_bwa(app, "bwa", build_bwa_index);
  add_bwa(app, "bwa-mem2", build_bwa_mem2_index);
  add_minibwa(app);
  add_bowtie2(app);
  add_star(app);
  add_ropebwt3(app);
}

}  // namespace gpusa::cli
