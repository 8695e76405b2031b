#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/program.hpp"

// NOLINTNEXTLINE(bugprone-exception-escape): only a misspelt option table could throw
int main(int argc, char** argv) {
  using namespace gpusa::cli;
  occupy_standard_streams();
  CLI::App app(
      "Builds suffix arrays, LCP arrays and BWTs of genomes and other large texts, and searches them.",
      "gpusa");
  add_build_command(app, nullptr);
  add_file_commands(app);
  add_query_commands(app);
  add_report_commands(app);
  add_aligner_commands(app);
  app.footer(
      "Examples:\n  gpusa build genome.fa.gz -o genome.gsa --lcp\n  gpusa locate genome.gsa GATTACA "
      "--both-strands\n"
      "  gpusa export genome.gsa sa --as npy -o sa.npy\n\n`gpusa COMMAND --help` lists a command's options.");
  const int status = run_program(app, argc, argv);
  end_by_signal_if_any();
  return status;
}
