// The file of --checkpoint. A single run's is its one save. A scan's begins with its parameters,
// and then grows by a record for each save of a point. README.md gives the formats.
#pragma once

#include "host/checkpoint/checkpoint_file.hpp"
#include "host/physics/result.hpp"
#include "host/physics/scan.hpp"

namespace ising {

struct SavedJob {
  static constexpr std::int64_t all_points = -1;  // in `points`: a scan's start picture

  CheckpointHeader header;  // a single run's, or what a scan's points have in common
  Scan scan = {};
  std::map<std::int64_t, Checkpoint> points = {};  // the newest save of each
  Results results = {};                            // of the points that are over

  SaveFile::Pointer file = {};            // that it was read from
  std::vector<std::string> remarks = {};  // about that file, for the user
  bool has_old_rows = false;              // from version 1

  bool is_scan() const { return scan.points() > 0; }
  std::int64_t furthest_sweep() const;  // of any point

  // Takes the parameters that the job has from now on. A scan may have grown: its points get their
  // new numbers, and those that have to go on lose their results.
  void become(const Physics& physics, const Scan& larger);
};

// Reads all of the file to check it. Throws BadValue with the reason and the cure.
SavedJob read_job(const std::string& name);

// A scan's file is these parts. Only those after the first `records` may be cut short.
void append_scan_header(const SaveFile& file, const SavedJob& job, std::int64_t records);
Checkpoint append_point(const SaveFile::Pointer& file, std::int64_t point, const Save& save);
void append_row(const SaveFile& file, std::int64_t point, const Result& result);

}  // namespace ising
