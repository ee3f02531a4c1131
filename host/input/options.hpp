// The options that exist. Each is declared once, with all that is true of it, in options.cpp or
// physics_options.cpp.
#pragma once

#include "host/input/reading.hpp"

namespace ising {

struct Option {
  // Puts the value into the settings, or throws BadValue. Options are read in the order of --help.
  using Reader = void (*)(Reading&, const std::string&);

  // The value as text, for an option that a checkpoint keeps and that must not contradict it.
  using Kept = std::string (*)(const JobParameters&);

  // Whether a job that has been saved with another value may go on with this one.
  using Grows = bool (*)(const JobParameters& job, const JobParameters& saved);

  enum Trait {
    repeats = 1,       // it may be given several times
    once = 2,          // a resumed job does not need it again, though no checkpoint keeps it
    not_in_config = 4  // it belongs on the command line
  };

  const char* name;
  const char* value;  // as --help shows it; empty for a switch
  const char* help;
  Reader read = nullptr;
  int traits = 0;
  Kept kept = nullptr;
  const char* not_for_scans = nullptr;            // why a scan refuses it
  std::string OutputSettings::*output = nullptr;  // takes the name of the file that it writes
  Grows grows = nullptr;
  const char* how_to_grow = nullptr;

  bool has(Trait trait) const { return (traits & trait) != 0; }
  bool is_switch() const { return *value == '\0'; }
  bool names_file() const {
    return std::string(value).ends_with("FILE") || std::string(value) == "PROGRAM";
  }

  // For the table: the same option, with one more property.
  Option kept_as(Kept text) && { return kept = text, *this; }
  Option may_grow(Grows test, const char* how) && { return grows = test, how_to_grow = how, *this; }
  Option not_in_scan(const char* reason) && { return not_for_scans = reason, *this; }
  Option writes(std::string OutputSettings::*file) && { return output = file, *this; }
};

struct OptionGroup {
  const char* title;
  std::vector<Option> options;
};

std::vector<Option> physics_options();
const std::vector<OptionGroup>& option_groups();
std::vector<const Option*> all_options();
const Option* find_option(const std::string& name);

}  // namespace ising
