// The part of --check that tries a user's model.
#pragma once

#include "host/input/settings.hpp"

namespace ising {

// Runs it on a small lattice, in one piece and on stripes. Throws unless the two agree.
void check_model(const Settings& settings, const std::vector<pvm::Node>& nodes);

}  // namespace ising
