// The names of the files to write, tried before anything starts.
#pragma once

#include "host/input/settings.hpp"
#include "host/support/exit_status.hpp"

namespace ising {

// Each with the option that names it.
using NamedFiles = std::vector<std::pair<std::string, std::string>>;
NamedFiles files_to_write(const Settings& settings);

// Finds the outputs that could not be written, or that would overwrite each other or an input, and
// notes which of them are standard output. It changes no file.
void check_outputs(Settings& settings, Faults& faults);

// The same for --plot and --snapshot-every, of a job that goes on from `sweep`.
void check_pictures(const Settings& settings, std::int64_t sweep, Faults& faults);

}  // namespace ising
