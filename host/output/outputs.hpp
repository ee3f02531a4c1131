// The results of a job, in all their forms.
#pragma once

#include "host/checkpoint/save.hpp"
#include "host/output/frames.hpp"
#include "host/output/scan_table.hpp"
#include "host/output/series.hpp"

namespace ising {

// An empty file name is not asked for.
struct OutputSettings {
  std::string json;
  std::string table;
  std::string series;
  std::string snapshot;
  std::int64_t snapshot_every = 0;
  std::string plot;

  std::string parameters;     // as the JSON has them
  bool takes_stdout = false;  // one of the files is standard output, so the report makes way
  bool only_stdout = true;    // none of them is anything else
};

class Outputs {
 public:
  // `pause` is called before text goes to the terminal.
  Outputs(const OutputSettings& settings, const JobParameters& job, const Performance& performance,
          std::function<void()> pause)
      : settings_(settings), job_(job), performance_(performance), pause_(std::move(pause)) {}

  // Opens the files, once. `finished` will grow, and `sweep` is where a single run goes on.
  void begin(const Results& finished, Marks& marks, std::int64_t sweep);

  // The next sweep at which a frame is due, and the frame itself if one is. The workers are at
  // rest.
  std::int64_t next_frame(std::int64_t sweep) const;
  void take_frame(std::int64_t sweep, const LatticeSource& lattice);

  void measured(std::int64_t point, std::int64_t sweep, const Values& values) {
    if (series_) series_->add(point, sweep, values);
  }
  void judged(std::int64_t point, const Result& so_far);
  void point_finished(std::int64_t point);

  // A scan shows only its finished rows. Any other job shows its last state, finished or not.
  bool lacks_last(std::int64_t point) const {
    return (!job_.is_scan() || !settings_.snapshot.empty()) && !last_.contains(point);
  }
  void take_last(std::int64_t point, const Save& save, const Result& result);

  // Writes a scan's new rows now and then, and looks whether all further ones would be lost, as
  // after `| head`.
  void tend();
  bool has_lost_reader() const { return nobody_reads_; }

  // Brings the files up to a save.
  void catch_up(Marks& marks, bool to_disk);

  // Writes all the rest, and the report and the JSON if there are results to give.
  void finish();

  // One output that cannot be written must not cost the others, so this only tells of a failure.
  bool attempt(const std::function<void()>& writing);
  bool has_failed() const { return has_failed_; }

 private:
  void print(const std::string& text);
  void add_row(std::int64_t row);

  const OutputSettings& settings_;
  const JobParameters& job_;
  const Performance& performance_;
  std::function<void()> pause_;
  const Results* finished_ = nullptr;  // points
  Results rows_;                       // of those, if all their replicas are
  std::optional<Series> series_;
  std::optional<ScanTable> table_;
  std::optional<Frames> frames_;
  Results last_;
  std::map<std::int64_t, Progress> courses_;  // of the first of those, for a plot
  double next_look_ = 0;                      // for the reader
  bool nobody_reads_ = false;
  bool has_failed_ = false;
  bool has_told_of_doubt_ = false;
};

}  // namespace ising
