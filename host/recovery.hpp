// What outlasts a team of workers. After a loss, a new team and a new Run start from this.
#pragma once

#include "host/checkpoint/autosave.hpp"
#include "host/cluster/nodes_in_use.hpp"
#include "host/input/read_input.hpp"
#include "host/output/live_outputs.hpp"
#include "host/output/run_result.hpp"

namespace ising {

struct Session {
  explicit Session(const Input& input)
      : settings(input.settings),
        journal(settings, input.kept_series_bytes),
        saves(settings, input.resumed, journal),
        roster(settings),
        first_sweep(input.resumed ? input.resumed->run().progress.sweep : 0) {}

  const Settings& settings;
  Journal journal;
  Saves saves;
  Roster roster;
  Performance performance;
  std::int64_t first_sweep;
  std::int64_t furthest_sweep = 0;
  std::optional<double> start_time;
  std::int64_t recoveries = 0;
};

// Runs to the end, through any losses, and delivers the results. Returns the exit status.
int run_session(const Input& input);

}  // namespace ising
