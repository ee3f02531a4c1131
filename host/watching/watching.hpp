// All that shows how a job goes, as against what it finds.
#pragma once

#include "host/watching/progress_line.hpp"
#include "host/watching/timeline.hpp"
#include "host/watching/trace_file.hpp"
#include "host/watching/watch.hpp"
#include "host/watching/workload.hpp"

namespace ising {

// An empty file name is not asked for.
struct WatchSettings {
  std::string balance_log;
  std::string trace;
  std::string timeline;
  std::optional<SweepRange> timeline_sweeps;
  bool explain = false;
  bool watch = false;
};

constexpr std::string_view balance_log_heading =
    "t_mc,sweep,seconds,worker,rows,delta_t,power,homogeneity,halo,new_rows,decision,reason\n";

class Watching {
 public:
  Watching(const WatchSettings& settings, const PointList& job, Balance mode,
           const LoadSchedule& load);

  void begin(Marks& marks);  // opens the logs
  Team::Tracer tracer();

  // The next sweep at which the timeline needs an order to end.
  std::int64_t next_mark(std::int64_t sweep) const;

  // `updates` are all that the job has done, and `seconds` this invocation's.
  void swept(const Period& period, const Results& finished, double updates);
  void decided(const Period& period, const Decision& decision, double seconds);
  void resized(const Partition& before, const Partition& after);

  // Before other text goes to the terminal.
  void pause();

  // Brings the logs up to a save.
  void catch_up(Marks& marks, bool to_disk);

  // Hands `attempt` the writing of each file's rest. `nodes` are the workers'.
  void finish(const Words& nodes, const std::function<void(const std::function<void()>&)>& attempt);

  Workload workload;

 private:
  void narrate(const std::string& text);
  void draw_timeline(const Words& nodes) const;

  const WatchSettings& settings_;
  const PointList& job_;
  Balance mode_;
  const LoadSchedule& load_;
  std::int64_t t_mc_ = 0;
  double seconds_before_ = 0;  // in the balance log
  std::optional<GrowingFile> balance_log_;
  TraceFile trace_;
  std::optional<Timeline> timeline_;
  ProgressLine progress_;
  Watch watch_{job_.physics, load_};
};

// The text of --explain.
std::string explain_decision(Balance mode, std::int64_t t_mc, const Period& period,
                             const Decision& decision);
std::string explain_resize(const Partition& before, const Partition& after);

}  // namespace ising
