#pragma once

#include <CLI/CLI.hpp>
#include <gpusa/team.hpp>

namespace gpusa::cli {

// With a team, for one of its members.
void add_build_command(CLI::App& app, Team* team,
                       const std::function<std::vector<int>()>& default_devices = {});
// sa, append, export and verify.
void add_file_commands(CLI::App& app);
// count, locate, mems and repeats.
void add_query_commands(CLI::App& app);
// bwa, bwa-mem2, minibwa, bowtie2-build, STAR and ropebwt3.
void add_aligner_commands(CLI::App& app);
// info and devices.
void add_report_commands(CLI::App& app);

}  // namespace gpusa::cli
