// Which worker runs on which node.
#pragma once

#include <vector>

#include "common/lattice.hpp"
#include "common/pvm.hpp"

namespace ising {

// One node for each worker, in stripe order. The nodes get their workers round-robin, but as
// consecutive stripes, so that as few halos as possible cross the network. Throws BadInput.
std::vector<pvm::Node> place_workers(std::optional<int> wanted, std::int64_t rows,
                                     const std::vector<pvm::Node>& nodes, int local_cpus);

// For a machine that is all on this computer. Throws BadInput.
void check_memory(const Lattice& lattice, int workers, std::int64_t available_bytes);

}  // namespace ising
