// One worker: it holds a stripe and does what the host tells it, one order after another.
#pragma once

#include <memory>

#include "common/computer.hpp"
#include "worker/courtesy.hpp"
#include "worker/emulation.hpp"
#include "worker/kernels/clusters.hpp"
#include "worker/kernels/sites.hpp"
#include "worker/load.hpp"
#include "worker/mailbox.hpp"
#include "worker/patience.hpp"
#include "worker/stripes/halo.hpp"
#include "worker/stripes/transfer.hpp"
#include "worker/timesheet.hpp"

namespace ising {

class Worker {
 public:
  // `code` is null for the built-in model.
  Worker(Mailbox& mailbox, const Setup& setup, LoadedModel* code, Load& load, Emulation& emulation,
         Courtesy& courtesy);

  // Until a scan sends the Setup of its next point, which is returned. Or it throws Dismissed.
  Setup serve();

 private:
  void obey(const Sweep& order);
  void obey(const Transfer::Order& order);
  void obey(const Conditions& conditions);
  void obey(const Leave& /*too_late*/) {}
  void obey(const Probe& probe);
  void obey(const Sound& order);
  void obey(const Tally& order);
  void obey(const Fetch& fetch);
  void obey(const Restore& restore);

  std::unique_ptr<Sites> make_sites(Rows rows);
  HaloExchange send_edges(std::int64_t half_sweep, std::int64_t depth);
  void await_halos(HaloExchange& exchange);
  void depart(std::int64_t half_sweep, std::int64_t depth);
  const SweepPlan& plan() const { return setup_.model.plan; }

  // sweeping.cpp
  void compute(auto job);
  void flip_clusters(const Family& family, std::int64_t sweep);
  void run_epochs(const Sweep& order, std::int64_t first, std::int64_t last, Sums& series);
  void run_epoch(const Sweep& order, std::int64_t half_sweep, std::int64_t depth, Sums& series);
  void sweep_alone(const Sweep& order, Sums& series);
  void update(Sites& sites, Rows rows, std::int64_t half_sweep);
  void label(Sites& sites, Rows rows, std::int64_t sweep);
  void paint(Sites& sites);
  void count_work(Rows rows, double cost);
  void sleep(double seconds);
  void tell_if_behind();
  bool is_measured(std::int64_t sweeps) const;
  std::int64_t measurements_after(std::int64_t sweeps) const;

  Mailbox& mailbox_;
  Setup setup_;
  LoadedModel* code_;
  std::unique_ptr<Sites> sites_ = make_sites(setup_.rows);
  Stripe& stripe_ = sites_->stripe();
  Load& load_;
  Emulation& emulation_;
  Courtesy& courtesy_;
  Timesheet timesheet_;
  Patience patience_;
  Neighbours neighbours_;
  std::int64_t peak_bytes_ = peak_memory();
  bool sweeping_ = false;  // or else between two stretches of sweeps, where time counts for nothing
  double sweeps_per_cost_ = 1 / plan().cost();
  double work_in_hand_ = 0;  // rows times sweeps, by the job that is being computed
  double updates_since_look_ = 0;
  double next_poll_ = 0;
};

}  // namespace ising
