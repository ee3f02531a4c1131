// Which worker runs on which node, and how much it can hold there.
#pragma once

#include <map>
#include <vector>

#include "common/messages.hpp"
#include "common/partition.hpp"
#include "host/physics/result.hpp"
#include "host/physics/scan.hpp"
#include "host/support/values.hpp"

namespace ising {

using Slots = std::map<std::string, int>;  // by node, where they are given

// One node for each worker, in stripe order. The nodes get their workers round-robin, but as
// consecutive stripes, so that as few halos as possible cross the network. None gets more than its
// `slots` while another has room. Throws BadInput.
std::vector<pvm::Node> place_workers(std::optional<int> wanted, std::int64_t rows,
                                     const std::vector<pvm::Node>& nodes, int local_cpus,
                                     const Slots& slots = {});

// That the job has a use for, unless the user asks for more.
inline std::int64_t most_workers(const PointList& job) {
  return job.points() == 1 ? job.physics.lattice.height : max_workers;
}

// Whether a point is split among all `workers`, rather than run by one.
bool gains_from_stripes(const PointList& job, std::int64_t point, std::int64_t workers);

using Rooms = std::vector<std::pair<std::string, Room>>;  // each worker's, with its computer

// What a team's workers can hold.
struct Capacity {
  Heights rows;
  std::int64_t halo = 1;  // the deepest
};

// Throws if they cannot hold the lattice between them.
Capacity capacity_of(const Rooms& workers, const Lattice& lattice, const SweepPlan& plan = {});

// Throws BadInput, with each size of an unfinished point that the workers who would get it cannot
// hold. Or a scan would learn that only when its turn came.
void check_memory(const Rooms& workers, const PointList& job, const Results& finished);

}  // namespace ising
