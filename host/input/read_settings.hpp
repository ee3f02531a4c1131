// From options to settings, with every fault found on the way.
#pragma once

#include "host/checkpoint/checkpoint_header.hpp"
#include "host/input/options.hpp"

namespace ising {

// Looks at no file. A faulty value leaves its default in place. For a run that is `resumed`, the
// checkpoint gives the defaults, and the physics must not contradict it.
Settings read_settings(const Options& options, Faults& faults, const SavedRun* resumed = nullptr);

}  // namespace ising
