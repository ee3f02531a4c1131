// A scan's checkpoint: its parameters, an ordinary checkpoint for each point that is under way, and
// the finished rows. A row is appended as it finishes. README.md gives the format.
#pragma once

#include <map>

#include "host/checkpoint/checkpoint_file.hpp"
#include "host/physics/scan.hpp"

namespace ising {

struct SavedScan {
  static constexpr std::int64_t picture = -1;  // in `under_way`: the lattice that all start from

  CheckpointHeader header;  // what the points have in common
  Scan scan;
  std::map<std::int64_t, Checkpoint> under_way = {};
  std::map<std::int64_t, ScanRow> rows = {};
};

bool holds_a_scan(const SaveFile& file);

// Reads all of the file to check it. Throws BadValue with the reason and the cure.
SavedScan read_scan(const SaveFile::Pointer& file);

// By point: where it has come to, and its lattice.
using PointsToSave = std::map<std::int64_t, std::pair<CheckpointHeader, Checkpoint::Source>>;

// Writes `saved`, with `newer` points in place of its own. Returns those under way, as the file has
// them.
std::map<std::int64_t, Checkpoint> write_scan(const SaveFile::Pointer& file, const SavedScan& saved,
                                              PointsToSave newer);

void append_row(const SaveFile& file, ScanRow row);

}  // namespace ising
