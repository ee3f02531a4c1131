// Which worker runs on which node, and how much it can hold there.
#pragma once

#include <map>
#include <vector>

#include "common/messages.hpp"
#include "common/partition.hpp"

namespace ising {

using Slots = std::map<std::string, int>;  // by node, where they are given

// One node for each worker, in stripe order. The nodes get their workers round-robin, but as
// consecutive stripes, so that as few halos as possible cross the network. None gets more than its
// `slots` while another has room. Throws BadInput.
std::vector<pvm::Node> place_workers(std::optional<int> wanted, std::int64_t rows,
                                     const std::vector<pvm::Node>& nodes, int local_cpus,
                                     const Slots& slots = {});

// For a machine that is all on this computer. Throws BadInput.
void check_memory(const Lattice& lattice, int workers, std::int64_t available_bytes,
                  const SweepPlan& plan = {});

// What a team's workers can hold.
struct Capacity {
  Heights rows;
  std::int64_t halo = 1;  // the deepest
};

// From each worker's computer and its Room. Throws if they cannot hold the lattice between them.
Capacity capacity_of(const std::vector<std::pair<std::string, Room>>& workers,
                     const Lattice& lattice, const SweepPlan& plan = {});

}  // namespace ising
