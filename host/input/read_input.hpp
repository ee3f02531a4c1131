// Step 1, "read the input": the options, and the files that they name.
#pragma once

#include <list>

#include "host/checkpoint/scan_file.hpp"
#include "host/cluster/hostfile.hpp"
#include "host/input/settings.hpp"
#include "host/support/one_writer.hpp"

namespace ising {

struct Input {
  Settings settings;
  std::optional<Hostfile> hostfile;
  std::optional<Checkpoint> resumed;
  std::optional<SavedScan> resumed_scan;
  std::optional<Checkpoint> picture;  // as a save at sweep 0
  KeptOutputs kept;
  std::list<Claim> claims;  // on the files that the run will write
};

// Throws BadInput with all faults, after those that the command line had. Contacts nothing.
Input read_input(Options options, Faults faults);

// The part of that which finds what a resumed run keeps of its outputs.
void continue_files(const CheckpointHeader& header, Input& input, Faults& faults);

}  // namespace ising
