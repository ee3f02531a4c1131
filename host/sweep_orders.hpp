// Orders to sweep, and the reports that answer them. Where no decision lies between two orders, the
// second is sent ahead, so that the workers do not idle while the host thinks about the first.
#pragma once

#include <deque>

#include "host/balance/order_sizing.hpp"
#include "host/run_state.hpp"

namespace ising {

class SweepOrders {
 public:
  SweepOrders(RunState& run, Team& team);

  bool remain() const { return run_.progress.sweep < last_; }
  std::int64_t left() const { return last_ - team_.sweeps_ordered(); }  // to be ordered
  bool paused() const { return remain() && under_way_.empty(); }

  bool may_order() const;
  void order(const Partition& a);

  // Waits for the oldest order's reports. If a decision is then due, gives the times since the
  // last.
  std::optional<Period> gather();

 private:
  std::int64_t next_stop() const;
  void book(const Period& period);
  void take_reports(Period& period);

  RunState& run_;
  const BalanceSettings& balance_;
  Team& team_;
  OrderSizing sizing_;
  std::int64_t last_;  // a signal or --max-time brings it forward
  std::deque<Period> under_way_;
  std::optional<Period> undecided_;
};

}  // namespace ising
