// Step 1, "read the input": the options, and the files that they name.
#pragma once

#include "host/cluster/hostfile.hpp"
#include "host/input/given_options.hpp"
#include "host/input/model_file.hpp"
#include "host/support/files.hpp"

namespace ising {

struct Input {
  ModelFile model;
  Settings settings;
  std::optional<Hostfile> hostfile;  // also for --hosts
  SavedJob start;                    // what is resumed, if anything. A picture is a save at sweep 0
  Marks marks;                       // from which its growing files go on
  std::map<std::string, FileClaim> claims;  // on the files that the job will write

  bool is_finished() const { return std::ssize(start.results) == settings.points(); }
};

// Throws BadInput with all faults, after those that the command line had. Contacts nothing.
Input read_input(Options options, Faults faults);

// For file names that no shell has seen: in a config file, after `--option=`, or at the console.
void expand_homes(Options& options);

// The part of that which finds what a resumed job keeps of its outputs.
void continue_outputs(Input& input, Faults& faults);

}  // namespace ising
