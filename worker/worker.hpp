// One worker: it holds a stripe and does what the host tells it, one order after another.
#pragma once

#include <memory>

#include "worker/emulation.hpp"
#include "worker/kernels/kernel.hpp"
#include "worker/kernels/spins.hpp"
#include "worker/load.hpp"
#include "worker/mailbox.hpp"
#include "worker/stripes/halo.hpp"
#include "worker/stripes/transfer.hpp"
#include "worker/timesheet.hpp"

namespace ising {

class Worker {
 public:
  Worker(Mailbox& mailbox, const Setup& setup, Load& load, Emulation& emulation);

  // Until a scan sends the Setup of its next point, which is returned. Or it throws Dismissed.
  Setup serve();

 private:
  void obey(const Sweep& order);
  void obey(const Transfer::Order& order);
  void obey(const Conditions& conditions);
  void obey(const Probe& probe);
  void obey(const Measure& order);
  void obey(const Fetch& fetch);
  void obey(const Restore& restore);

  void run_epoch(const Sweep& order, std::int64_t half_sweep, std::int64_t depth,
                 std::vector<Totals>& series);
  void sweep_alone(const Sweep& order, std::vector<Totals>& series);
  HaloExchange send_halos(Neighbours neighbours, std::int64_t half_sweep, std::int64_t depth);
  void await_halos(HaloExchange exchange);
  std::int64_t measurements_after(std::int64_t sweeps) const;
  void compute(auto job);
  void update(Spins& stripe, Rows rows, std::int64_t half_sweep);

  Mailbox& mailbox_;
  Setup setup_;
  Spins stripe_;
  std::unique_ptr<Kernel> kernel_;
  Load& load_;
  Emulation& emulation_;
  Timesheet timesheet_;
  bool sweeping_ = false;  // or else between two stretches of sweeps, where time counts for nothing
  std::int64_t rows_updated_ = 0;  // by the job in hand
  std::int64_t sites_since_look_ = 0;
  double next_poll_ = 0;
};

}  // namespace ising
