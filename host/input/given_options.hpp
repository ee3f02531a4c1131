// The options that were given, still as text.
#pragma once

#include <map>

#include "host/input/options.hpp"
#include "host/support/exit_status.hpp"

namespace ising {

struct Given {
  std::string text;
  std::string where;       // "--size 7", for a message about it
  std::string doubt = {};  // why a file name is unlikely to be meant, unless the file is there
};

using Options = std::map<std::string, std::vector<Given>>;

// Adds a value, or a fault if the option was given before and cannot repeat.
void add_option(Options& options, const Option& option, Given given, Faults& faults);

// What to say about a name that is no option's. `prefix` is how options are written there.
std::string cure_for_unknown(const std::string& name, const char* prefix);

// `words` are the arguments after the program's name.
Options read_command_line(const std::vector<std::string>& words, Faults& faults);

std::string help_text();

Options parse_config(std::string_view bytes, const std::string& name, Faults& faults);

// What the files of --resume, --continue and --start say.
struct Premises {
  const SavedJob* saved = nullptr;
  std::optional<Lattice> picture = {};
};

// Looks at no file. A faulty value leaves its default in place. The physics must not contradict a
// saved job; with --resume, that job also gives the defaults.
Settings read_settings(const Options& options, Faults& faults, const Premises& premises = {});

}  // namespace ising
