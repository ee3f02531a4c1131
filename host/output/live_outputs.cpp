#include "host/output/live_outputs.hpp"
#include "host/support/exit_status.hpp"

#include <fmt/format.h>
#include <cmath>

namespace ising {

LiveOutputs::LiveOutputs(const OutputSettings& settings, const RunParameters& run,
                         const KeptOutputs& kept)
    : settings_(settings),
      run_(run),
      kept_(kept),
      t_mc_(std::llround(kept.balance_log.number(0, -1)) + 1),
      watch_(run) {
  if (!settings.trace.empty()) trace_.emplace(settings.trace, kept.trace);
  if (settings.timeline.empty()) return;
  // ViTE can zoom, and who names the sweeps wants to see them.
  const std::size_t most_arrows = settings.timeline.ends_with(".svg") ? 2000 : 20'000;
  timeline_.emplace(settings.timeline_sweeps.value_or(SweepRange{}),
                    settings.timeline_sweeps ? 10 * most_arrows : most_arrows);
}

void LiveOutputs::begin() {
  if (trace_) trace_->open();
  if (!settings_.series.empty() && !series_)
    series_.emplace(settings_.series, run_.physics.lattice, kept_.series_bytes);
  if (!settings_.balance_log.empty() && !balance_log_) {
    const std::int64_t bytes = kept_.balance_log.bytes;
    balance_log_.emplace(settings_.balance_log, bytes).write(bytes == 0 ? balance_log_heading : "");
  }
}

Team::Tracer LiveOutputs::tracer() {
  if (!trace_ && !timeline_) return nullptr;
  return [this](Diary diary) {
    if (timeline_) timeline_->add(diary);
    if (!trace_) return;
    for (Event& event : diary.events) trace_->add(std::move(event));
  };
}

void LiveOutputs::measured(std::int64_t sweep, Totals totals) {
  if (series_) series_->add(sweep, totals);
}

void LiveOutputs::swept(const Period& period) {
  if (settings_.on_sweep) return settings_.on_sweep(period.end());
  if (settings_.watch) return watch_.update(period);
  const Physics& physics = run_.physics;
  progress_.update(fmt::format("sweep {} of {}", period.end(), physics.sweeps),
                   physics.updates(period.end()), physics.updates(physics.sweeps));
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
  if (settings_.explain) narrate(explain_decision(run_.balance.mode, t_mc_, period, decision));
  if (settings_.watch) watch_.decided(period, decision);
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
  if (series_) series_->finish();
  if (balance_log_) balance_log_->finish();
  if (trace_) trace_->finish();
}

void LiveOutputs::draw_timeline(const Performance& performance) const {
  if (!timeline_) return;
  Diagram diagram = timeline_->diagram();
  if (diagram.nodes.size() == 1) return;  // no worker has started, so an older picture may stay
  diagram.title =
      fmt::format("{} x {}, balance {}{}", run_.physics.lattice.width, run_.physics.lattice.height,
                  name_of(run_.balance.mode), run_.load.emulated() ? ", emulated nodes" : "");
  for (std::size_t i = 0; i < performance.workers.size() && i + 1 < diagram.nodes.size(); ++i)
    diagram.nodes[i + 1] = performance.workers[i].node;
  const std::string& name = settings_.timeline;
  write_file(name, name.ends_with(".svg") ? timeline_svg(diagram) : timeline_paje(diagram));
  if (!diagram.left_out.empty()) say(printable(name) + " " + diagram.left_out);
}

}  // namespace ising
