#include "host/output/live_outputs.hpp"

#include <fmt/format.h>
#include <cmath>

namespace ising {

LiveOutputs::LiveOutputs(const OutputSettings& settings, const RunParameters& run,
                         const KeptOutputs& kept)
    : settings_(settings),
      lattice_(run.physics.lattice),
      kept_(kept),
      t_mc_(std::llround(kept.balance_log.number(0, -1)) + 1),
      progress_(run.physics.lattice.sites(), run.physics.sweeps),
      watch_(run) {
  if (!settings.trace.empty()) trace_.emplace(settings.trace, kept.trace);
}

void LiveOutputs::begin() {
  if (trace_) trace_->open();
  if (!settings_.series.empty() && !series_)
    series_.emplace(settings_.series, lattice_, kept_.series_bytes);
  if (!settings_.balance_log.empty() && !balance_log_) {
    const std::int64_t bytes = kept_.balance_log.bytes;
    balance_log_.emplace(settings_.balance_log, bytes).write(bytes == 0 ? balance_log_heading : "");
  }
}

Team::Tracer LiveOutputs::tracer() {
  if (!trace_) return nullptr;
  return [&trace = *trace_](Event event) { trace.add(std::move(event)); };
}

void LiveOutputs::measured(std::int64_t sweep, Totals totals) {
  if (series_) series_->add(sweep, totals);
}

void LiveOutputs::swept(const Period& period) {
  if (settings_.watch) {
    watch_.update(period);
  } else {
    progress_.update(period.end());
  }
}

// No reason holds a comma or a quote, so that awk and gnuplot can read the log as it is.
void LiveOutputs::decided(double seconds, const Period& period, const Decision& decision) {
  seconds += kept_.balance_log.number(2, 0);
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

void LiveOutputs::resized(const Partition& before, const Partition& after) {
  if (settings_.explain) narrate(explain_resize(before, after));
}

void LiveOutputs::narrate(const std::string& text) {
  pause_display();
  std::fputs(text.c_str(), stderr);
}

void LiveOutputs::pause_display() {
  progress_.clear();
  watch_.pause();
}

void LiveOutputs::catch_up(bool to_disk) {
  if (series_) to_disk ? series_->sync() : series_->flush();
  try {
    if (balance_log_) balance_log_->flush();
    if (trace_) trace_->flush_reported();
  } catch (const std::runtime_error&) {  // finish() tells of it; the save does not depend on them
  }
}

void LiveOutputs::finish() {
  if (series_) series_->flush();
  if (balance_log_) balance_log_->flush();
  if (trace_) trace_->flush();
}

}  // namespace ising
