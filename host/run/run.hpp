// One point on its workers. The other files of this folder each advance a part of it, and none of
// them waits for the workers' sweeps, so that the host can tend many runs at once.
#pragma once

#include <deque>

#include "host/balance/order_sizing.hpp"
#include "host/input/settings.hpp"

namespace ising {

struct Run {
  // These three are the job's.
  const Settings& settings;
  Outputs& outputs;
  Performance& performance;

  std::int64_t point;
  Physics physics;
  Progress progress;  // up to the last sweep that all workers have reported
  Crew crew;
  Estimates estimates;
  OrderSizing sizing{physics.measure_every};
  std::unique_ptr<Balancer> balancer = make_balancer(settings.balance);
  Partition a{Heights{}};  // the paper's array, after the sweeps that have been ordered

  // sweep_orders.cpp
  std::int64_t last_sweep = physics.sweeps;  // a stop or a target brings it forward
  bool on_hold = false;                      // it gives no more orders to sweep for now
  std::deque<Period> under_way = {};
  int reports_in = 0;                    // for the oldest of those, and ...
  std::vector<Totals> reported = {};     // ... the sums of their measurements
  std::optional<Period> undecided = {};  // since the last decision

  // two_passes.hpp
  std::int64_t last_resize = 0;  // the sweep after which it takes place

  // surveys.cpp
  std::map<int, double> next_probe = {};  // for each parked worker, by the wall clock

  // closing.cpp
  bool is_closing = false;
  int totals_in = 0;
  Totals final = {};
  Bytes last_lattice = {};  // if it came with the totals

  std::int64_t sweeps_to_order() const { return last_sweep - crew.sweeps_ordered(); }
  Outlook outlook() const { return {a, sweeps_to_order(), crew.capacity().rows, &estimates}; }
  bool is_at_rest() const { return under_way.empty() && !is_closing; }
  bool is_over() const { return totals_in == crew.size(); }
};

}  // namespace ising
