// Step 1, "read the input": the options, and the files that they name.
#pragma once

#include <list>

#include "host/cluster/hostfile.hpp"
#include "host/input/given_options.hpp"
#include "host/support/one_writer.hpp"

namespace ising {

struct Input {
  Settings settings;
  std::optional<Hostfile> hostfile;  // also for --hosts
  SavedJob start;                    // what is resumed, if anything. A picture is a save at sweep 0
  KeptOutputs kept;
  std::list<FileClaim> claims;  // on the files that the job will write
};

// Throws BadInput with all faults, after those that the command line had. Contacts nothing.
Input read_input(Options options, Faults faults);

// The part of that which finds what a resumed job keeps of its outputs.
void continue_files(Input& input, Faults& faults);

}  // namespace ising
