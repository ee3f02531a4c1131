#include "host/watching/watching.hpp"

#include <fmt/format.h>

#include "host/support/exit_status.hpp"

namespace ising {

Watching::Watching(const WatchSettings& settings, const PointList& job, Balance mode,
                   const LoadSchedule& load)
    : workload(job), settings_(settings), job_(job), mode_(mode), load_(load) {
  if (settings.timeline.empty()) return;
  // ViTE can zoom, and who names the sweeps wants to see them.
  const std::size_t most_arrows = settings.timeline.ends_with(".svg") ? 2000 : 20'000;
  timeline_.emplace(settings.timeline_sweeps.value_or(SweepRange{}),
                    settings.timeline_sweeps ? 10 * most_arrows : most_arrows);
}

void Watching::begin(Marks& marks) {
  if (!settings_.trace.empty() && !trace_.file) trace_.open(settings_.trace, marks["trace"]);
  if (settings_.balance_log.empty() || balance_log_) return;
  const Mark& from = marks["balance-log"];
  balance_log_.emplace(settings_.balance_log, from, balance_log_heading);
  t_mc_ = std::llround(from.number(0, -1)) + 1;
  seconds_before_ = from.number(2, 0);
}

Team::Tracer Watching::tracer() {
  if (settings_.trace.empty() && !timeline_) return nullptr;
  return [this](Diary diary) {
    if (timeline_) timeline_->add(diary);
    if (settings_.trace.empty()) return;
    for (Event& event : diary.events) trace_.add(std::move(event));
  };
}

std::int64_t Watching::next_mark(std::int64_t sweep) const {
  return settings_.timeline_sweeps ? settings_.timeline_sweeps->next_edge(sweep) : max_sweeps;
}

void Watching::swept(const Period& period, const Results& finished, double updates) {
  if (settings_.watch) return watch_.update(period);
  progress_.update(updates,
                   [&](double rate) { return workload.prospect(finished, updates, rate).text; });
}

// No reason holds a comma or a quote, so that awk and gnuplot can read the log as it is.
void Watching::decided(const Period& period, const Decision& decision, double seconds) {
  for (int i = 0; balance_log_ && i < period.partition.workers(); ++i) {
    const std::string power_and_h =
        decision.powers.empty()
            ? ","
            : fmt::format("{:.9g},{:.6f}", decision.powers[i], homogeneity(decision.powers));
    balance_log_->write(fmt::format("{},{},{:.6f},{},{},{:.9g},{},{},{},{},{}\n", t_mc_,
                                    period.end(), seconds_before_ + seconds, i + 1,
                                    period.partition.stripe(i).count(), decision.seconds[i],
                                    power_and_h, period.depth, decision.heights[i],
                                    decision.resize ? "resize" : "keep", decision.reason));
  }
  if (settings_.explain) narrate(explain_decision(mode_, t_mc_, period, decision));
  if (settings_.watch) watch_.decided(period, decision);
  ++t_mc_;
}

void Watching::resized(const Partition& before, const Partition& after) {
  if (settings_.explain) narrate(explain_resize(before, after));
}

void Watching::narrate(const std::string& text) {
  pause();
  std::fputs(text.c_str(), stderr);
}

void Watching::pause() {
  progress_.clear();
  watch_.pause();
}

void Watching::catch_up(Marks& marks, bool to_disk) try {
  if (balance_log_) balance_log_->catch_up(marks, "balance-log", to_disk);
  trace_.write_reported();
  if (trace_.file) trace_.file->catch_up(marks, "trace", to_disk);
} catch (const std::runtime_error&) {  // finish() tells of it; the save does not depend on them
}

void Watching::finish(const Words& nodes,
                      const std::function<void(const std::function<void()>&)>& attempt) {
  pause();
  if (balance_log_) attempt([&] { balance_log_->finish(); });
  attempt([&] { trace_.finish(); });
  attempt([&] { draw_timeline(nodes); });
}

void Watching::draw_timeline(const Words& nodes) const {
  if (!timeline_) return;
  Diagram diagram = timeline_->diagram();
  if (diagram.nodes.size() == 1) return;  // no worker has started, so an older picture may stay
  diagram.title = fmt::format("{}, balance {}{}", job_.physics.lattice.text(" x "), name_of(mode_),
                              load_.emulated() ? ", emulated nodes" : "");
  for (std::size_t i = 0; i < nodes.size() && i + 1 < diagram.nodes.size(); ++i)
    diagram.nodes[i + 1] = nodes[i];
  const std::string& name = settings_.timeline;
  write_file(name, name.ends_with(".svg") ? timeline_svg(diagram) : timeline_paje(diagram));
  if (!diagram.left_out.empty()) say(printable(name) + " " + diagram.left_out);
}

}  // namespace ising
