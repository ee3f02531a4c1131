// One point on its workers. The other files of this folder each advance a part of it, and none of
// them waits for the workers' sweeps, so that the host can tend many runs at once.
#pragma once

#include <deque>

#include "host/balance/balancer.hpp"
#include "host/balance/order_sizing.hpp"
#include "host/checkpoint/save.hpp"
#include "host/checkpoint/save_clock.hpp"
#include "host/team/load_schedule.hpp"

namespace ising {

struct RunSettings {
  const BalanceSettings& balance;
  const LoadSchedule& load;
  bool keeps_lattice;  // the last one will be saved
  bool keeps_lead_in;
  bool is_scout = false;  // then it is never saved
};

struct Run;

// Is told what a run does. Workers go by their numbers in the run. This one takes no notice.
class Observer {
 public:
  virtual ~Observer() = default;

  // The next sweep after which it needs an order to end, and the next at which it needs the workers
  // to be at rest.
  virtual std::int64_t next_mark(std::int64_t /*sweep*/) const { return max_sweeps; }
  virtual std::int64_t next_stop(std::int64_t /*sweep*/) const { return max_sweeps; }

  virtual void measured(std::int64_t /*point*/, std::int64_t /*sweep*/, const Values&) {}
  virtual void swept(Run&, const Period&) {}
  virtual void probed(const Run&, int /*worker*/, const Times&) {}
  virtual void decided(const Period&, const Decision&) {}
  virtual void resized(const Partition& /*before*/, const Partition& /*after*/) {}
  virtual void judged(std::int64_t /*point*/, const Result& /*so_far*/) {}
};

struct Run {
  RunSettings settings;
  Observer& observer;

  std::int64_t point;
  Physics physics;
  Progress progress;  // up to the last sweep that all workers have reported
  Crew crew;
  Estimates& estimates;  // these two outlast it
  OrderSizing& sizing;
  std::unique_ptr<Balancer> balancer = make_balancer(settings.balance);
  Partition a{Heights(crew.size())};  // the paper's array, after the sweeps that have been ordered

  // For the scheduler
  double last_answer = 0;    // by Crew::listened
  double sweep_seconds = 0;  // as was expected of the newest order, if its workers had been timed
  std::int64_t saved_sweep = progress.sweep;
  double saved_at = wall_seconds();  // or begun
  SaveKind save_due = SaveKind::none;

  // sweep_orders.cpp
  std::int64_t last_sweep = physics.sweeps;  // a stop or a target brings it forward
  bool awaits_rest = false;  // it gives no more orders until those under way have been answered
  std::deque<Period> under_way = {};
  int reports_in = 0;                    // for the oldest order, and ...
  Sums reported = {};                    // ... the sums of their measurements
  Heights heights_reported = {};         // which differ from a[i] while workers are leaving
  std::optional<Period> undecided = {};  // since the last decision

  // two_passes.hpp
  std::int64_t last_resize = -1;  // the sweep after which it takes place

  // closing.cpp
  std::int64_t opened_at = progress.sweep;
  bool is_closing = false;
  int totals_in = 0;
  Sums final = {};
  Bytes last_lattice = {};  // if it came with the totals

  // It gets on between two saves, however often they are due, and even if they fail.
  void owe_save(SaveKind kind) {
    if (!settings.is_scout && (!is_closing || sweeps_to_order() > 0))
      save_due = std::max(save_due, kind);
  }
  bool pauses() const { return save_due != SaveKind::none && crew.sweeps_ordered() > opened_at; }

  std::int64_t sweeps_to_order() const { return last_sweep - crew.sweeps_ordered(); }
  Outlook outlook() const { return {a, sweeps_to_order(), crew.capacity().rows, &estimates}; }
  bool is_at_rest() const { return under_way.empty() && !is_closing; }
  bool is_closed() const { return totals_in == crew.size(); }
};

}  // namespace ising
