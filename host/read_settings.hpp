// From options to settings, with every fault found on the way.
#pragma once

#include "host/options.hpp"
#include "host/settings.hpp"

namespace ising {

// Looks at no file. A faulty value leaves its default in place.
Settings read_settings(const Options& options, Faults& faults);

}  // namespace ising
