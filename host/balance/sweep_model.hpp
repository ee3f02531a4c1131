// The time of a sweep on any team of workers and any stripes: eq. (5), with communication added.
//
// The depth of the halo, the best stripes, the best team and the cost of a resize all follow from
// it. README.md derives its terms.
#pragma once

#include <optional>
#include <vector>

#include "common/model.hpp"
#include "common/partition.hpp"
#include "common/times.hpp"
#include "host/balance/tuning.hpp"

namespace ising {

// In seconds for one sweep.
struct SweepTime {
  double computing = 0;  // the busiest worker's own rows
  double ghosts = 0;     // its ghost rows
  double exchanges = 0;  // packing and sending halos, waking for them, and merging clusters
  double stalls = 0;     // waiting for a worker that has lost its CPU
  double links = 0;      // waiting for halos that computing does not outlast
  std::int64_t depth = 1;

  double total() const { return computing + ghosts + exchanges + stalls + links; }
};

struct SweepModel {
  struct Worker {
    double speed = 0;  // rows swept in a second
    double error = 0;  // of that, relative
    double stall = 0;  // seconds without its CPU at a time
    int node = 0;
    Link link = {};        // from its node to the others
    double reserve = 0;    // the share of its time that it needs for catching up after stalls
    bool is_timed = true;  // or else its speed is a guess

    double usable() const { return speed * (1 - reserve); }
  };

  Lattice lattice;
  std::optional<std::int64_t> halo;  // empty: the best depth
  std::vector<Worker> workers;
  double exchange = tuning::quickest_exchange;  // seconds that each one loses
  SweepPlan plan = {};
  double hub_seconds_per_byte = 0;  // of a link that the halos of all nodes pass through

  // At this depth of the halo, and at the one that these stripes would be given.
  SweepTime time(const Heights& heights, std::int64_t depth) const;
  SweepTime time(const Heights& heights) const;

  // Eq. (19) for the workers of `team`, with ghost rows counted as work. The others are parked.
  Heights best_heights(const std::vector<int>& team) const;

  // The timed workers with whom a sweep would be quickest, in their order.
  std::vector<int> best_team() const;

  // Of a resize, in seconds.
  double cost(const Heights& from, const Heights& to) const;
};

}  // namespace ising
