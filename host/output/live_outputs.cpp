#include "host/output/live_outputs.hpp"

#include <fmt/format.h>

#include "host/output/explain.hpp"

namespace ising {

Journal::Journal(const Settings& settings, std::int64_t kept_series_bytes)
    : settings_(settings),
      kept_series_bytes_(kept_series_bytes),
      progress_(settings.physics.lattice.sites(), settings.physics.sweeps),
      watch_(settings) {
  if (!settings.outputs.trace.empty()) trace_.emplace(settings.outputs.trace);
}

void Journal::begin() {
  const Outputs& outputs = settings_.outputs;
  if (trace_) trace_->open();
  if (!outputs.series.empty() && !series_)
    series_.emplace(outputs.series, settings_.physics.lattice, kept_series_bytes_);
  if (!outputs.balance_log.empty() && !balance_log_) {
    balance_log_.emplace(outputs.balance_log)
        .write(
            "t_mc,sweep,seconds,worker,rows,delta_t,power,homogeneity,halo,new_rows,decision,"
            "reason\n");
  }
}

void Journal::measured(std::int64_t sweep, Totals totals) {
  if (series_) series_->add(sweep, totals);
}

void Journal::swept(const Period& period) {
  if (settings_.watch) {
    watch_.update(period);
  } else {
    progress_.update(period.end());
  }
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
  if (settings_.explain) narrate(explain_decision(t_mc_, period, decision));
  ++t_mc_;
}

void Journal::resized(const Partition& before, const Partition& after) {
  if (settings_.explain) narrate(explain_resize(before, after));
}

void Journal::narrate(const std::string& text) {
  pause_display();
  std::fputs(text.c_str(), stderr);
}

void Journal::pause_display() {
  progress_.clear();
  watch_.pause();
}

void Journal::sync_series() {
  if (series_) series_->sync();
}

void Journal::finish() {
  if (series_) series_->flush();
  if (balance_log_) balance_log_->flush();
  if (trace_) trace_->flush();
}

}  // namespace ising
