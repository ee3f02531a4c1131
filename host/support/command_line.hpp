// A program's command line and its --help, from one table of its options.
#pragma once

#include <functional>

#include "host/support/exit_status.hpp"
#include "host/support/values.hpp"

namespace ising {

struct OptionSyntax {
  const char* name;
  const char* value;  // as --help shows it; empty for a switch
  const char* help;

  bool is_switch() const { return *value == '\0'; }
};

using Syntax = std::vector<OptionSyntax>;

struct Given {
  std::string text;        // "true" for a switch
  std::string where;       // "--size 7", for a message about it
  std::string doubt = {};  // why a file name is unlikely to be meant, unless the file is there
};

// Calls `take` with each option's name and value. `words` come after the program's name.
void parse_command_line(const Syntax& syntax, const Words& words, Faults& faults,
                        const std::function<void(const std::string&, const Given&)>& take);

// What to say about a name that is no option's. `prefix` is how options are written there.
std::string cure_for_unknown(const Syntax& syntax, const std::string& name, const char* prefix);

std::string help_on(const char* title, const Syntax& syntax);

}  // namespace ising
