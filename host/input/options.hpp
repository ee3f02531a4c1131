// The options that exist. Each is declared once, with all that is true of it, in options.cpp or
// physics_options.cpp.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "host/input/reading.hpp"
#include "host/support/command_line.hpp"

namespace ising {

struct Option {
  using Value = nlohmann::ordered_json;

  // Puts the value into the settings, or throws BadValue. Options are read in the order of --help.
  using Reader = void (*)(Reading&, const std::string&);

  // The value that holds, or null, for --dry-run and the JSON's parameters.
  using Shower = Value (*)(const Settings&);

  // Whether a job that has been saved with another value may go on with this one.
  using Grows = bool (*)(const Settings& job, const Settings& saved);

  enum Trait {
    repeats = 1,        // it may be given several times
    once = 2,           // a resumed job does not need it again, and it is no parameter
    not_in_config = 4,  // it belongs on the command line
    stored = 8,         // a checkpoint keeps its value
    fixed = 16          // and a resume must not contradict that
  };

  const char* name;
  const char* value;  // as --help shows it; empty for a switch
  const char* help;
  Reader read = nullptr;
  Shower show = nullptr;
  int traits = 0;
  const char* not_for_many = nullptr;           // why --scan and --replicas refuse it
  std::string FileSettings::*output = nullptr;  // takes the name of the file that it writes
  Grows grows = nullptr;
  const char* how_to_grow = nullptr;
  const char* if_none = "none";  // what a checkpoint has, if it has no value

  // The value as it would be typed; empty for none.
  std::string text(const Settings& settings) const;

  bool has(Trait trait) const { return (traits & trait) != 0; }
  bool is_switch() const { return *value == '\0'; }
  bool names_file() const {
    return std::string(value).find("FILE") != std::string::npos || std::string(value) == "PROGRAM";
  }

  // For the table: the same option, with one more property.
  Option or_else(const char* text) && { return if_none = text, *this; }
  Option may_grow(Grows test, const char* how) && { return grows = test, how_to_grow = how, *this; }
  Option for_one_run(const char* reason) && { return not_for_many = reason, *this; }
  Option writes(std::string FileSettings::*file) && { return output = file, *this; }
};

struct OptionGroup {
  const char* title;
  std::vector<Option> options;
};

std::vector<Option> physics_options();
const std::vector<OptionGroup>& option_groups();
std::vector<const Option*> all_options();
const Option* find_option(const std::string& name);
Syntax syntax_of_options();
std::string help_text();

// The settings by the table: as the JSON's `parameters`, and as a checkpoint keeps them.
std::string parameters_json(const Settings& settings);
std::map<std::string, std::string> stored_options(const Settings& settings);

}  // namespace ising
