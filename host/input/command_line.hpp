// The command line, read with Boost.Program_options.
#pragma once

#include <string>
#include <vector>

#include "host/input/options.hpp"

namespace ising {

// `words` are the arguments after the program's name.
Options read_command_line(const std::vector<std::string>& words, Faults& faults);

std::string help_text();

}  // namespace ising
