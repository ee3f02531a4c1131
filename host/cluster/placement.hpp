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

// Whether a lattice is split among all `workers`, rather than run by one. `temperatures` are those
// of the scan, or 0 for a single run.
bool gains_from_stripes(const Lattice& lattice, const SweepPlan& plan, std::int64_t workers,
                        std::int64_t temperatures);

using Rooms = std::vector<std::pair<std::string, Room>>;  // each worker's, with its computer

// What a team's workers can hold.
struct Capacity {
  Heights rows;
  std::int64_t halo = 1;  // the deepest
};

// Throws if they cannot hold the lattice between them.
Capacity capacity_of(const Rooms& workers, const Lattice& lattice, const SweepPlan& plan = {});

// Throws BadInput, with each of a job's sizes that the workers who would get it cannot hold.
void check_memory(const Rooms& workers, std::vector<Lattice> sizes, const SweepPlan& plan,
                  std::int64_t temperatures);

}  // namespace ising
