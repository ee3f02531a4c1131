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

  // A checkpoint remembers the job's `series_file` and must never be ahead of it, so a save calls
  // `catch_up` before it counts. The argument says whether it goes through to the disk.
  Saves(const SaveSettings& settings, SavedJob start, std::string series_file,
        std::function<void(bool)> catch_up);

  const Results& results() const { return job_.results; }
  SaveClock& clock() { return clock_; }

  // A point's newest save, or the picture. Null means the model's start.
  const Checkpoint* start_of(std::int64_t point) const;

  // Those of its result, or else of that save.
  std::int64_t sweeps_kept(std::int64_t point) const;

  // Writes the first checkpoint, so that a full disk shows at once. Throws WriteError.
  void begin(const NewSaves& saves);

  // Makes the save that is due. A failure is only a warning: the job is worth more than the save.
  bool save(const NewSaves& saves);

  // For a scan's point that has finished, while the others go on.
  void keep_finished(std::int64_t point, const Save& save);

  // These two are for a job that ends. If the checkpoint cannot be written, or there is none and
  // the job is `cut_short` or a signal ends a long one, they find another place.
  void keep_last(std::int64_t point, const Save& save);
  void close(bool cut_short);
  bool has_failed() const { return has_failed_; }

  // After one of the above.
  void set_result(std::int64_t point, const Result& result);

  // Empty if there is none.
  std::string file_to_resume() const { return named_ ? name_ : ""; }

 private:
  void write(const std::string& name, const NewSaves& saves, bool to_disk);
  void write_or_rescue(const NewSaves& saves, bool to_disk, bool even_unasked);
  bool or_warn(const std::function<void()>& writing);
  void replace(std::int64_t point, const Checkpoint& checkpoint);

  const SaveSettings& settings_;
  SavedJob job_;
  std::string series_file_;
  std::function<void(bool)> catch_up_;
  SaveClock clock_;
  std::string name_;                // that of --checkpoint, or of a rescue; empty for none
  SaveFile::Pointer named_;         // this job's file of that name
  std::set<std::int64_t> lacking_;  // the points whose newest state is not in it
  std::int64_t outdated_bytes_ = 0;
  bool may_append_ = false;
  bool is_on_disk_ = true;
  bool has_warned_ = false;
  bool has_failed_ = false;
};

}  // namespace ising
