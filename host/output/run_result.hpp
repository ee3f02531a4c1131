// What a run was asked and what it has found, for the closing report and the JSON summary.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/balance/allowed_speedup.hpp"
#include "host/balance/balancer.hpp"
#include "host/cluster/boot_plan.hpp"
#include "host/cluster/load_schedule.hpp"
#include "host/output/lateness.hpp"
#include "host/physics/scan.hpp"

namespace ising {

// All that is needed to repeat a run.
struct RunParameters {
  Physics physics;
  TeamSettings team;
  BalanceSettings balance;
  LoadSchedule load;
  MachineSettings machine;
  Scan scan;
};

struct WorkerResult {
  std::string node;
  std::string computer;
  int cpus = 0;  // that it has there
  std::string kernel;
  std::int64_t rows = 0;
  Times times;
  Times probes;  // while parked
  std::int64_t peak_bytes = 0;
};

struct Performance {
  std::int64_t sweeps = 0;  // of this invocation
  double seconds = 0;
  std::int64_t steady_sweeps = 0;  // those after --thermalize, and ...
  double steady_from = 0;          // ... the second at which they began
  std::int64_t halo = 0;           // the last depth
  std::int64_t resizes = 0;
  std::int64_t rows_moved = 0;
  std::int64_t recoveries = 0;
  double imbalance_seconds = 0;  // by which the busiest worker's time exceeded the mean
  double balancing_seconds = 0;  // spent moving slices and waiting for the host
  double saving_seconds = 0;     // spent on recovery points and periodic checkpoints
  std::vector<WorkerResult> workers;
  std::vector<Lateness> lateness;  // by worker
  AllowedSpeedup allowed;

  void enlist(const Team& team);
  void add(const Period& period);
  void add_probe(int worker, const Times& times);
  double mups(const Lattice& lattice) const;
  std::optional<double> steady_mups(const Lattice& lattice) const;

  // Eq. (11) over the whole run, with P_i as work per seconds(times). Empty if nothing was timed.
  std::optional<double> homogeneity(double (*seconds)(const Times&)) const;
};

// The clock that sees load, and the paper's.
inline double busy_seconds(const Times& times) { return times.busy(); }
inline double computing_seconds(const Times& times) { return times.computing; }

struct RunResult {
  std::int64_t sweeps_done = 0;
  Totals final;
  Observables observables;
  Exact exact;
  Performance performance;
};

// For people, and for programs.
std::string closing_report(const RunParameters& settings, const RunResult& result);
std::string json_summary(const RunParameters& settings, const RunResult& result);

}  // namespace ising
