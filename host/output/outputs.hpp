// All that a job writes and shows, while it goes on and at its end.
#pragma once

#include "host/checkpoint/checkpoint_file.hpp"
#include "host/output/frames.hpp"
#include "host/output/progress_line.hpp"
#include "host/output/scan_table.hpp"
#include "host/output/series_file.hpp"
#include "host/output/timeline.hpp"
#include "host/output/trace_file.hpp"
#include "host/output/watch.hpp"
#include "host/output/workload.hpp"

namespace ising {

// An empty file name is not asked for.
struct OutputSettings {
  std::string json;
  std::string table;
  std::string series;
  std::string balance_log;
  std::string trace;
  std::string snapshot;
  std::int64_t snapshot_every = 0;
  std::string plot;
  std::string timeline;
  std::optional<SweepRange> timeline_sweeps;
  bool explain = false;
  bool watch = false;

  bool takes_stdout = false;  // one of the files is standard output, so the report makes way
  bool only_stdout = true;    // none of them is anything else
};

// What a resumed run keeps of them.
struct KeptOutputs {
  std::int64_t sweep = 0;        // of a single run
  bool has_found_table = false;  // which the user did not name
  std::int64_t series_bytes = 0;
  LogEnd balance_log;
  LogEnd trace;
};

constexpr std::string_view balance_log_heading =
    "t_mc,sweep,seconds,worker,rows,delta_t,power,homogeneity,halo,new_rows,decision,reason\n";

class Outputs {
 public:
  Outputs(const OutputSettings& settings, const JobParameters& job, const KeptOutputs& kept,
          const Performance& performance);

  // Opens the files. So a job that fails to start leaves the old ones alone. `results` will grow,
  // and `updates_before` are those of earlier invocations.
  void begin(const Results& results, double updates_before);

  Team::Tracer tracer();

  // The next sweep at which an output needs an order to end.
  std::int64_t next_mark(std::int64_t sweep) const;

  // The next one at which a frame is due, and the frame itself if one is. The workers are at rest.
  std::int64_t next_frame(std::int64_t sweep) const;
  void take_frame(std::int64_t sweep, const LatticeSource& lattice);

  void measured(std::int64_t sweep, Totals totals);
  void swept(const Period& period);
  void decided(const Period& period, const Decision& decision);
  void resized(const Partition& before, const Partition& after);
  void judged(std::int64_t point, const Result& so_far);
  void point_finished();

  // A single run's last state, for the snapshot and the plot.
  void take_last(const Save& save);

  // Whether all further rows of a scan would be lost, as after `| head`.
  bool nobody_reads();
  bool has_lost_reader() const { return nobody_reads_; }

  // Before other text goes to the terminal.
  void pause_display();

  // Brings the files up to a save. For a checkpoint, the series goes through to the disk.
  void catch_up(bool to_disk);

  // Writes all the rest, and the report and the JSON if there are results to give.
  void finish();

  // One output that cannot be written must not cost the others, so this only tells of a failure.
  bool attempt(const std::function<void()>& writing);
  bool has_failed() const { return has_failed_; }

 private:
  void print(const std::string& text);
  void narrate(const std::string& text);
  void draw_timeline() const;
  void draw_plot() const;

  const OutputSettings& settings_;
  const JobParameters& job_;
  const KeptOutputs& kept_;
  const Performance& performance_;
  const Results* results_ = nullptr;
  double updates_before_ = 0;
  std::int64_t t_mc_;
  std::optional<SeriesFile> series_;
  std::optional<OutputFile> balance_log_;
  std::optional<TraceFile> trace_;
  std::optional<Timeline> timeline_;
  std::optional<ScanTable> table_;
  std::optional<Frames> frames_;
  Progress last_;
  Workload workload_{job_};
  ProgressLine progress_;
  Watch watch_;
  double next_look_ = 0;  // for the reader
  bool nobody_reads_ = false;
  bool has_failed_ = false;
  bool has_told_of_doubt_ = false;
};

// The text of --explain.
std::string explain_decision(Balance mode, std::int64_t t_mc, const Period& period,
                             const Decision& decision);
std::string explain_resize(const Partition& before, const Partition& after);

}  // namespace ising
