// Step 1, "read the input": the options, and the files that they name.
#pragma once

#include "host/cluster/hostfile.hpp"
#include "host/input/settings.hpp"

namespace ising {

struct Input {
  Settings settings;
  std::optional<Hostfile> hostfile;
  std::optional<Checkpoint> resumed;
  std::int64_t kept_series_bytes = 0;
};

// Throws BadInput with all faults, after those that the command line had. Contacts nothing.
Input read_input(Options options, Faults faults);

}  // namespace ising
