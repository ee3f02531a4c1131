// What is written and shown while the run goes on.
#pragma once

#include <optional>

#include "host/balance/balancer.hpp"
#include "host/output/progress_line.hpp"
#include "host/output/series_file.hpp"
#include "host/output/timeline.hpp"
#include "host/output/trace_file.hpp"
#include "host/output/watch.hpp"

namespace ising {

// An empty file name is not asked for.
struct OutputSettings {
  std::string json;
  std::string table;
  std::string series;
  std::string balance_log;
  std::string trace;
  std::string snapshot;
  std::string timeline;
  std::optional<SweepRange> timeline_sweeps;
  bool explain = false;
  bool watch = false;
  std::function<void(std::int64_t)> on_sweep;  // takes the place of the progress line
};

// What a resumed run keeps of them.
struct KeptOutputs {
  std::int64_t series_bytes = 0;
  LogEnd balance_log;
  LogEnd trace;
};

constexpr std::string_view balance_log_heading =
    "t_mc,sweep,seconds,worker,rows,delta_t,power,homogeneity,halo,new_rows,decision,reason\n";

class LiveOutputs {
 public:
  LiveOutputs(const OutputSettings& settings, const RunParameters& run, const KeptOutputs& kept);

  // Opens the files, once. So a run that fails to start leaves the old ones alone.
  void begin();

  Team::Tracer tracer();

  void measured(std::int64_t sweep, Totals totals);
  void swept(const Period& period);
  void decided(double seconds, const Period& period, const Decision& decision);
  void resized(const Partition& before, const Partition& after);

  // Before other text goes to the terminal.
  void pause_display();

  // Brings the files up to a save. For a checkpoint, the series goes through to the disk.
  void catch_up(bool to_disk);
  void finish();
  void draw_timeline(const Performance& performance) const;

 private:
  void narrate(const std::string& text);

  const OutputSettings& settings_;
  const RunParameters& run_;
  const KeptOutputs& kept_;
  std::int64_t t_mc_;
  std::optional<SeriesFile> series_;
  std::optional<OutputFile> balance_log_;
  std::optional<TraceFile> trace_;
  std::optional<Timeline> timeline_;
  ProgressLine progress_;
  Watch watch_;
};

// The text of --explain.
std::string explain_decision(Balance mode, std::int64_t t_mc, const Period& period,
                             const Decision& decision);
std::string explain_resize(const Partition& before, const Partition& after);

}  // namespace ising
