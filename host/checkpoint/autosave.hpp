// When to save a run and where, and the last save, to roll back to.
//
// A checkpoint is due by --checkpoint-every. A recovery point is due when the last save's cost has
// become a small part of the time since: so they cost the same share at every size.
#pragma once

#include <cmath>

#include "host/checkpoint/checkpoint_file.hpp"
#include "host/output/live_outputs.hpp"

namespace ising {

class Saves {
 public:
  Saves(const Settings& settings, std::optional<Checkpoint> resumed, Journal& journal);

  // Nothing means the start of the run.
  const std::optional<Checkpoint>& latest() const { return latest_; }
  double seconds() const { return seconds_; }

  // The sweeps begin, or begin again after a loss. Then the next point comes sooner, so that a run
  // gets on even if losses keep coming.
  void start_clock(bool after_loss);

  bool due() const;

  // Whichever is due. A failure to write is only a warning: the run is worth more than the save.
  void save(const Progress& progress, const Checkpoint::Source& lattice);

  // Throws WriteError.
  void checkpoint(const Progress& progress, const Checkpoint::Source& lattice);
  bool has_checkpoint() const { return named_.has_value(); }

 private:
  SavedRun describe(const Progress& progress) const;
  double point_interval() const;

  const Settings& settings_;
  Journal& journal_;
  std::optional<Checkpoint> latest_;
  std::optional<Checkpoint> named_;  // this run's, at the name that it writes to
  double cost_;                      // of a recovery point, in seconds
  double seconds_ = 0;
  double next_point_ = HUGE_VAL;
  double next_checkpoint_ = HUGE_VAL;
  bool warned_ = false;
};

}  // namespace ising
