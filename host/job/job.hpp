// What a job keeps while its teams of workers come and go. It hears what its runs do, and passes
// that on to those who write or show it.
#pragma once

#include "host/input/read_input.hpp"
#include "host/run/run.hpp"

namespace ising {

struct Job final : Observer {
  // Takes the saves out of `input`.
  explicit Job(Input& input);

  // Opens the files. So a job that fails to start leaves the old ones alone.
  void open_outputs();

  // Once the first runs have their workers: opens the files, and makes the first checkpoint.
  void begin(const std::vector<Run*>& runs);
  bool has_begun() const { return performance.start_time.has_value(); }
  bool is_finished() const { return std::ssize(saves.results()) == settings.points(); }

  // Of each point that has begun, by its run or else by its save.
  Results so_far(const std::vector<Run*>& runs) const;

  // Of spins, in all the work that a rollback would not lose.
  double saved_updates() const;

  // Of a run that has finished, or has been stopped. False if its point still needs a scout.
  bool take_result(Run& run);

  std::int64_t next_mark(std::int64_t sweep) const override;
  std::int64_t next_stop(std::int64_t sweep) const override { return outputs.next_frame(sweep); }
  void measured(std::int64_t point, std::int64_t sweep, const Values& values) override {
    outputs.measured(point, sweep, values);
  }
  void swept(Run& run, const Period& period) override;
  void probed(const Run& run, int worker, const Times& times) override;
  void decided(const Period& period, const Decision& decision) override;
  void resized(const Partition& before, const Partition& after) override;
  void judged(std::int64_t point, const Result& so_far) override;

  const Settings& settings;
  Marks marks;
  Performance performance;
  Watching watching{settings.outputs, settings, settings.balance.mode, settings.load};
  Outputs outputs{settings.outputs, settings, performance, [this] { watching.pause(); }};
  Saves saves;
  double updates_before = saved_updates();  // this invocation
};

}  // namespace ising
