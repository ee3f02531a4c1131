// Where a run is saved, and its last save, to roll back to.
#pragma once

#include <cmath>

#include "host/checkpoint/checkpoint_file.hpp"
#include "host/checkpoint/save_clock.hpp"

namespace ising {

class Autosave {
 public:
  // A save names the run's series file and must never be ahead of it, so it calls `catch_up` before
  // it counts. The argument says whether it goes through to the disk.
  Autosave(const SaveSettings& settings, const Physics& physics, std::optional<Checkpoint> resumed,
           std::string series_file, std::function<void(bool)> catch_up);

  // Nothing means the start of the run.
  const std::optional<Checkpoint>& latest() const { return latest_; }
  Progress progress() const { return latest_ ? latest_->header().progress : Progress{}; }
  SaveClock& clock() { return clock_; }
  const SaveClock& clock() const { return clock_; }

  // Whichever is due.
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

 private:
  CheckpointHeader describe(const Progress& progress) const;
  Checkpoint::Source with_outputs(const Checkpoint::Source& lattice, bool to_disk) const;

  const SaveSettings& settings_;
  Physics physics_;
  std::string series_file_;
  std::function<void(bool)> catch_up_;
  std::optional<Checkpoint> latest_;
  std::optional<Checkpoint> named_;  // this run's, at the name that it writes to
  bool latest_is_nameless_ = false;
  std::string rescue_file_;
  SaveClock clock_;
};

}  // namespace ising
