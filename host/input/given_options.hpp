// The options that were given, still as text.
#pragma once

#include <map>

#include "host/input/options.hpp"
#include "host/support/exit_status.hpp"

namespace ising {

using Options = std::map<std::string, std::vector<Given>>;

// Adds a value, or a fault if the option was given before and cannot repeat.
void add_option(Options& options, const Option& option, Given given, Faults& faults);

// `words` are the arguments after the program's name.
Options read_command_line(const std::vector<std::string>& words, Faults& faults);

Options parse_config(std::string_view bytes, const std::string& name, Faults& faults);

// What the files of --resume, --continue, --start and --model say.
struct Premises {
  const Settings* saved = nullptr;
  std::int64_t sweeps_done = 0;  // by its furthest point
  std::optional<Lattice> picture = {};
  const Theory* theory = &built_in_theory();
};

// The settings that a job was saved with. Throws BadValue.
Settings saved_settings(const JobHeading& heading, const Theory& theory = built_in_theory());

// Looks at no file. A faulty value leaves its default in place. The physics must not contradict a
// saved job; with --resume, that job also gives the defaults.
Settings read_settings(const Options& options, Faults& faults, const Premises& premises = {});

}  // namespace ising
