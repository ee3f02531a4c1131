// How fast this invocation of a job has gone, and where its time went.
#pragma once

#include "host/balance/allowed_speedup.hpp"
#include "host/team/crew.hpp"

namespace ising {

struct WorkerPerformance {
  std::string node;
  std::string computer;
  int cpus = 0;  // that it has there
  std::string kernel;
  std::int64_t rows = 0;
  std::int64_t points = 0;  // that it has finished alone
  std::int64_t peak_bytes = 0;
  Times times;
  Times probes;                 // while parked
  double emulated_seconds = 0;  // of computing under --node-rate, and ...
  double overdue_seconds = 0;   // ... by how much that outlasted what the rate allows
};

struct Performance {
  struct Moment {
    double seconds = 0;
    double updates = 0;
  };

  std::optional<double> start_time;   // of the first sweep, by the wall clock
  double seconds = 0;                 // from then to the last report
  double updates = 0;                 // of spins. Ghost rows and repeated sweeps earn nothing
  std::optional<Moment> thermalized;  // when the sweeps after --thermalize began
  std::int64_t points = 0;            // that were finished
  std::int64_t halo = 0;              // the last depth
  std::int64_t resizes = 0;
  std::int64_t rows_moved = 0;
  std::int64_t recoveries = 0;
  double imbalance_seconds = 0;  // by which the busiest worker's time exceeded the mean
  double balancing_seconds = 0;  // spent moving slices and waiting for the host
  double saving_seconds = 0;     // spent on recovery saves and periodic checkpoints
  std::vector<WorkerPerformance> workers;
  AllowedSpeedup allowed;

  void enlist(const Team& team);
  void note(const Crew& crew, const Partition& stripes);
  void add(const Period& period, int first_worker);
  double mups() const { return updates > 0 ? updates / seconds / 1e6 : 0; }
  std::optional<double> steady_mups() const;

  // Of the run's time: what even the least delayed of its workers lost to messages and saves.
  double share_of_messages() const;

  // Eq. (11) over the whole run, with P_i as work per seconds(times). Empty if nothing was timed.
  std::optional<double> homogeneity(double (*seconds)(const Times&)) const;
};

// The clock that sees load, and the paper's.
inline double busy_seconds(const Times& times) { return times.busy(); }
inline double computing_seconds(const Times& times) { return times.computing; }

}  // namespace ising
