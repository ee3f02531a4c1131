// The one store of a job's saves: what each point can go back to, and the file that keeps them.
//
// A checkpoint goes to the file of --checkpoint. A recovery save, made in between, goes to a
// nameless file, and reaches a named one only if the job ends without its workers.
#pragma once

#include <set>

#include "host/checkpoint/job_file.hpp"
#include "host/checkpoint/save_clock.hpp"

namespace ising {

class Saves {
 public:
  using NewSaves = std::map<std::int64_t, Save>;  // by point

  // A save must never be ahead of the files that grow with the job. So it first calls `catch_up`,
  // which flushes those, or if asked syncs them, and gives their marks.
  Saves(const SaveSettings& settings, const PointList& points, SavedJob start,
        std::function<Marks(bool)> catch_up);

  const Results& results() const { return job_.results; }  // of the finished points
  SaveClock& clock() { return clock_; }

  // A point's newest save, or the picture. Null means the model's start.
  const StoredSave* start_of(std::int64_t point) const;

  // Those of its result, or else of that save.
  std::int64_t sweeps_kept(std::int64_t point) const;

  // Writes the first checkpoint, so that a full disk shows at once. Throws WriteError, unless the
  // job has that file already.
  void begin(const NewSaves& saves);

  // Says which kind of save all runs now owe, if any.
  SaveKind begin_round(bool are_lone);

  // A failure is only a warning: the job is worth more than the save.
  bool save(std::int64_t point, const Save& save, SaveKind kind);

  // For a run that is over. If the job ends with it and the checkpoint cannot be written, or there
  // is none and a signal ends a long job, it finds another place.
  void keep(std::int64_t point, const Save& save, bool is_finished);
  void set_finished(std::int64_t point, Result result);

  // A job that is `cut_short` finds a place in any case.
  void close(bool cut_short);
  bool has_failed() const { return has_failed_; }

  // Empty if there is none.
  std::string file_to_resume() const { return named_ ? name_ : ""; }

 private:
  PointName name(std::int64_t point) const { return name_of(points_.point(point)); }
  bool is_last_point() const { return std::ssize(job_.results) + 1 >= points_.points(); }
  void write(const std::string& file, const NewSaves& saves, bool to_disk);
  void write_or_rescue(const NewSaves& saves, bool to_disk, bool even_unasked);
  bool or_warn(const std::function<void()>& writing);

  const SaveSettings& settings_;
  const PointList& points_;
  SavedJob job_;
  std::function<Marks(bool)> catch_up_;
  SaveClock clock_;
  std::string name_;             // that of --checkpoint, or of a rescue; empty for none
  SaveFile::Pointer named_;      // this job's file of that name
  std::set<PointName> lacking_;  // the points whose newest state is not in it
  Marks marks_written_;          // in it, so that only those that change are added
  SaveFile::Pointer nameless_;   // for this round's recovery saves
  std::int64_t outdated_bytes_ = 0;
  bool is_sync_due_ = false;  // for a round of checkpoints whose runs all finish first
  bool has_written_ = false;
  bool has_warned_ = false;
  bool has_failed_ = false;
};

}  // namespace ising
