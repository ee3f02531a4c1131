#include "host/journal.hpp"

#include <fmt/core.h>

namespace ising {

Journal::Journal(const Settings& settings)
    : sites_(static_cast<double>(settings.physics.lattice.sites())),
      progress_(settings.physics.lattice.sites(), settings.physics.sweeps) {
  const Outputs& outputs = settings.outputs;
  if (!outputs.series.empty())
    series_.emplace(outputs.series).write("sweep,energy,magnetization\n");
  if (!outputs.balance_log.empty()) {
    balance_log_.emplace(outputs.balance_log)
        .write(
            "t_mc,sweep,seconds,worker,rows,delta_t,power,homogeneity,halo,new_rows,decision,"
            "reason\n");
  }
  if (!outputs.trace.empty()) trace_.emplace(outputs.trace);
}

// The numbers are written with all their digits, so the integer totals can be had back.
void Journal::measured(std::int64_t sweep, Totals totals) {
  if (!series_) return;
  series_->write(fmt::format("{},{},{}\n", sweep, static_cast<double>(totals.energy) / sites_,
                             static_cast<double>(totals.magnetization) / sites_));
}

// No reason holds a comma or a quote, so that awk and gnuplot can read the log as it is.
void Journal::decided(double seconds, const Period& period, const Decision& decision) {
  for (int i = 0; balance_log_ && i < period.partition.workers(); ++i) {
    const std::string power_and_h =
        decision.powers.empty()
            ? ","
            : fmt::format("{:.9g},{:.6f}", decision.powers[i], homogeneity(decision.powers));
    balance_log_->write(fmt::format(
        "{},{},{:.6f},{},{},{:.9g},{},{},{},{},{}\n", t_mc_, period.end(), seconds, i + 1,
        period.partition.stripe(i).count(), decision.seconds[i], power_and_h, period.depth,
        decision.heights[i], decision.resize ? "resize" : "keep", decision.reason));
  }
  ++t_mc_;
}

void Journal::finish() {
  if (series_) series_->flush();
  if (balance_log_) balance_log_->flush();
  if (trace_) trace_->flush();
}

}  // namespace ising
