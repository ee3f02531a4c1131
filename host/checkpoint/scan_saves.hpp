// Where a scan is saved, and what it can go on from: to a scan what Autosave is to a run.
#pragma once

#include "host/checkpoint/save_clock.hpp"
#include "host/checkpoint/scan_file.hpp"

namespace ising {

class ScanSaves {
 public:
  ScanSaves(const SaveSettings& settings, SavedScan saved)
      : settings_(settings), saved_(std::move(saved)), clock_(settings, 0) {}

  const std::map<std::int64_t, ScanRow>& rows() const { return saved_.rows; }
  SaveClock& clock() { return clock_; }

  // A point's last save, or the picture. Nothing means the model's start.
  std::optional<Checkpoint> start_of(std::int64_t point) const;

  // Whichever is due. If the scan is `stopping`, the checkpoint, if there is one.
  void save(const PointsToSave& points, bool stopping);

  // Takes a save that was made elsewhere, if it is the newer.
  void adopt(std::int64_t point, const std::optional<Checkpoint>& checkpoint);

  void finish(const ScanRow& row);

  // Brings any checkpoint up to date. Throws WriteError.
  void checkpoint();

  // For a scan that ends and has no checkpoint that can be written: finds another place, if it can.
  void rescue();

  // Empty if there is none.
  const std::string& file_to_resume() const { return file_to_resume_; }

 private:
  void write(const std::string& name, const PointsToSave& points);

  const SaveSettings& settings_;
  SavedScan saved_;
  SaveClock clock_;
  SaveFile::Pointer named_;  // that rows are appended to
  bool named_is_newest_ = false;
  std::string file_to_resume_;
};

}  // namespace ising
