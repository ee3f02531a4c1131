// The options that exist, and the ones given, still as text.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/support/exit_status.hpp"

namespace ising {

struct Option {
  const char* name;
  const char* value;  // as --help shows it; empty for a switch
  const char* help;
  bool repeatable = false;

  bool is_switch() const { return *value == '\0'; }
  bool names_file() const {
    return std::string(value).ends_with("FILE") || std::string(value) == "PROGRAM";
  }
};

struct OptionGroup {
  const char* title;
  std::vector<Option> options;
};

const std::vector<OptionGroup>& option_groups();
const Option* find_option(const std::string& name);

// What to say about a name that is no option's. `prefix` is how options are written there.
std::string cure_for_unknown(const std::string& name, const char* prefix);

struct Given {
  std::string text;
  std::string where;       // "--size 7", for a message about it
  std::string doubt = {};  // why a file name is unlikely to be meant, unless the file is there
};

using Options = std::map<std::string, std::vector<Given>>;

// Adds a value, or a fault if the option was given before and cannot repeat.
void add_option(Options& options, const Option& option, Given given, Faults& faults);

// `words` are the arguments after the program's name.
Options read_command_line(const std::vector<std::string>& words, Faults& faults);

std::string help_text();

Options parse_config(std::string_view bytes, const std::string& name, Faults& faults);

}  // namespace ising
