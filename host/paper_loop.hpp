// The host's part of the paper's algorithm, on one team of workers.
#pragma once

#include <deque>
#include <memory>

#include "host/balance/balancer.hpp"
#include "host/balance/order_sizing.hpp"
#include "host/recovery.hpp"

namespace ising {

class Run {
 public:
  // Steps 2 to 4: gives each worker its stripe, of the start or of the session's last save.
  Run(Session& session, Team& team);

  // Step 5.
  Result simulate();

  const Progress& progress() const { return progress_; }
  Checkpoint::Source lattice() const;

 private:
  bool may_order() const;
  void order_sweeps();
  Period gather_reports();
  void balance(const Period& latest);
  void resize(const Partition& next);

  std::int64_t next_stop() const;
  bool must_stop() const;
  void set_conditions();
  void probe_parked_workers();
  void take_in(const pvm::Node& node);
  Result result();

  Session& session_;
  const Settings& settings_;
  Team& team_;
  std::unique_ptr<Balancer> balancer_;
  Pace pace_;

  Progress progress_;  // up to the last sweep that all workers have reported
  Partition partition_;
  std::int64_t ordered_ = 0;  // the sweeps that they have been told to do
  std::int64_t last_;
  std::deque<Period> under_way_;
  std::optional<Period> undecided_;   // the sweeps since the last decision
  std::map<int, double> next_probe_;  // wall-clock times; infinite while one is under way
};

}  // namespace ising
