// The host's part of the paper's algorithm, from the first stripes to the last sweep.
#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "host/balancer.hpp"
#include "host/bins.hpp"
#include "host/journal.hpp"
#include "host/pace.hpp"
#include "host/result.hpp"
#include "host/team.hpp"

namespace ising {

class Run {
 public:
  // Steps 2 to 4: gives each worker of the team its stripe.
  Run(const Settings& settings, Team& team, Journal& journal);

  // Step 5.
  Result simulate();

  // Hands over the lattice from row 0 on, a piece at a time.
  void fetch_lattice(const std::function<void(const Bytes& slices)>& take);

 private:
  std::int64_t next_stop() const;
  void order_sweeps();
  Period gather_reports();
  void balance(const Period& latest);
  void resize(const Partition& next);
  void set_conditions();
  void probe_parked_workers();
  Totals tally();

  const Settings& settings_;
  Team& team_;
  Journal& journal_;
  std::unique_ptr<Balancer> balancer_;
  Pace pace_;

  Partition partition_;
  std::int64_t done_ = 0;     // sweeps that all workers have reported
  std::int64_t ordered_ = 0;  // ... and that they have been told to do
  std::int64_t last_;
  std::deque<Period> under_way_;
  std::optional<Period> undecided_;  // the sweeps since the last decision
  std::vector<double> next_probe_;   // wall-clock times; infinite while one is under way

  double start_time_ = 0;
  BinnedSeries series_;
  Performance performance_;
};

}  // namespace ising
