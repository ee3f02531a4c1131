// When to save a run and where, and the last save, to roll back to.
//
// A checkpoint is due by --checkpoint-every. A recovery point is due when the last save's cost has
// become a small part of the time since: so they cost the same share at every size.
#pragma once

#include <cmath>

#include "host/checkpoint/checkpoint_file.hpp"

namespace ising {

struct SaveSettings {
  std::string checkpoint;  // empty: recovery points only
  double every = 600;      // seconds
  bool overwrite = false;
  bool recover = true;
};

class Autosave {
 public:
  // A save names the run's series file and must never be ahead of it, so it calls `catch_up` before
  // it counts. The argument says whether it goes through to the disk.
  Autosave(const SaveSettings& settings, const Physics& physics, std::optional<Checkpoint> resumed,
           std::string series_file, std::function<void(bool)> catch_up);

  // Nothing means the start of the run.
  const std::optional<Checkpoint>& latest() const { return latest_; }
  Progress progress() const { return latest_ ? latest_->header().progress : Progress{}; }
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

  // For a run that ends without its workers: makes the newest recovery point the checkpoint.
  void keep_newest();

  // For a run that ends and has no checkpoint that can be written: finds another place, if it can.
  void rescue(const Progress& progress, const Checkpoint::Source& lattice);

  // Empty if there is none.
  std::string file_to_resume() const;

  // Makes a recovery point due now.
  void hurry() { next_point_ = 0; }

 private:
  CheckpointHeader describe(const Progress& progress) const;
  Checkpoint::Source with_outputs(const Checkpoint::Source& lattice, bool to_disk) const;
  double point_interval() const;

  const SaveSettings& settings_;
  Physics physics_;
  std::string series_file_;
  std::function<void(bool)> catch_up_;
  std::optional<Checkpoint> latest_;
  std::optional<Checkpoint> named_;  // this run's, at the name that it writes to
  bool latest_is_nameless_ = false;
  std::string rescue_file_;
  double cost_;  // of a recovery point, in seconds
  double seconds_ = 0;
  double next_point_ = HUGE_VAL;
  double next_checkpoint_ = HUGE_VAL;
  bool warned_ = false;
};

}  // namespace ising
