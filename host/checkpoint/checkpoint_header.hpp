// All that a checkpoint holds besides the lattice, and its bytes. README.md gives the format.
#pragma once

#include <span>

#include "host/physics/bins.hpp"
#include "host/physics/parameters.hpp"

namespace ising {

// What the host knows after some sweeps. With the lattice, it is all that a run needs to go on.
struct Progress {
  std::int64_t sweep = 0;
  BinnedSeries series;
  Totals last_measured;
  BinnedSeries lead_in = {};  // the measurements before the averages, which a single run can plot

  // Takes the totals after the next sweep that is measured.
  void add(Totals totals, const Physics& physics) {
    sweep = (sweep / physics.measure_every + 1) * physics.measure_every;
    last_measured = totals;
    if (sweep > physics.thermalize) series.add(totals);
  }

  bool operator==(const Progress&) const = default;
};

struct CheckpointHeader {
  Physics physics;
  Progress progress;
  double checkpoint_every = 0;
  std::string series_file = {};  // an absolute path, or empty; for a scan, that of its table
  std::string written_as = {};   // the checkpoint's own, so that a copy knows; empty in version 1
};

constexpr std::uint32_t checkpoint_version = 4;

// For those that were read from a file.
bool is_possible(const Physics& physics);

Bytes encode(CheckpointHeader run, std::uint32_t version = checkpoint_version);

// Throws BadValue unless the bytes describe a possible run.
CheckpointHeader decode(std::span<const std::uint8_t> bytes,
                        std::uint32_t version = checkpoint_version);

}  // namespace ising
