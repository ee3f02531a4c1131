#include "host/output/outputs.hpp"

#include <fmt/format.h>

#include "common/clocks.hpp"
#include "host/output/closing_report.hpp"
#include "host/output/json_summary.hpp"
#include "host/output/plot.hpp"
#include "host/output/snapshot.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/one_writer.hpp"

namespace ising {
namespace {

void write_snapshot(const std::string& name, const Lattice& size, const LatticeSource& lattice) {
  Snapshot snapshot(name, size);
  lattice([&](const Bytes& slices) { snapshot.add(slices); });
}

}  // namespace

Outputs::Outputs(const OutputSettings& settings, const JobParameters& job, const KeptOutputs& kept,
                 const Performance& performance)
    : settings_(settings),
      job_(job),
      kept_(kept),
      performance_(performance),
      t_mc_(std::llround(kept.balance_log.number(0, -1)) + 1),
      watch_(job) {
  if (!settings.trace.empty()) trace_.emplace(settings.trace, kept.trace);
  if (settings.snapshot_every > 0)
    frames_.emplace(settings.snapshot, settings.snapshot_every, job.physics);
  if (settings.timeline.empty()) return;
  // ViTE can zoom, and who names the sweeps wants to see them.
  const std::size_t most_arrows = settings.timeline.ends_with(".svg") ? 2000 : 20'000;
  timeline_.emplace(settings.timeline_sweeps.value_or(SweepRange{}),
                    settings.timeline_sweeps ? 10 * most_arrows : most_arrows);
}

void Outputs::begin(const Results& results, double updates_before) {
  if (std::exchange(results_, &results) != nullptr) return;
  updates_before_ = updates_before;
  if (frames_) frames_->begin(kept_.sweep);
  if (trace_) trace_->open();
  if (!settings_.series.empty())
    series_.emplace(settings_.series, job_.physics.lattice, kept_.series_bytes);
  if (!settings_.balance_log.empty()) {
    const std::int64_t bytes = kept_.balance_log.bytes;
    balance_log_.emplace(settings_.balance_log, bytes).write(bytes == 0 ? balance_log_heading : "");
  }
  if (job_.is_scan())
    table_.emplace(job_, results, settings_.table,
                   [this](const std::string& text) { print(text); });
}

Team::Tracer Outputs::tracer() {
  if (!trace_ && !timeline_) return nullptr;
  return [this](Diary diary) {
    if (timeline_) timeline_->add(diary);
    if (!trace_) return;
    for (Event& event : diary.events) trace_->add(std::move(event));
  };
}

// A single run reports its rate after --thermalize.
std::int64_t Outputs::next_mark(std::int64_t sweep) const {
  const std::int64_t thermalize = job_.is_scan() ? 0 : job_.physics.thermalize;
  return std::min(
      sweep < thermalize ? thermalize : max_sweeps,
      settings_.timeline_sweeps ? settings_.timeline_sweeps->next_edge(sweep) : max_sweeps);
}

void Outputs::measured(std::int64_t sweep, Totals totals) {
  if (series_) series_->add(sweep, totals);
}

void Outputs::swept(const Period& period) {
  if (settings_.watch) return watch_.update(period);
  if (!progress_.is_due()) return;
  const double all = workload_.updates(*results_);
  const std::string count =
      job_.is_scan() ? fmt::format("{} of {} points", results_->size(), job_.points())
      : job_.physics.targets.empty()
          ? fmt::format("sweep {} of {}", period.end(), job_.physics.sweeps)
          : fmt::format("sweep {} of about {:.2g}", period.end(), all / job_.physics.updates(1));
  const double done = updates_before_ + performance_.updates;
  progress_.update(count, done, std::max(done, all));
}

// No reason holds a comma or a quote, so that awk and gnuplot can read the log as it is.
void Outputs::decided(const Period& period, const Decision& decision) {
  const double seconds = performance_.seconds + kept_.balance_log.number(2, 0);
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
  if (settings_.explain) narrate(explain_decision(job_.balance.mode, t_mc_, period, decision));
  if (settings_.watch) watch_.decided(period, decision);
  ++t_mc_;
}

void Outputs::resized(const Partition& before, const Partition& after) {
  if (settings_.explain) narrate(explain_resize(before, after));
}

// More sweeps may never cure these doubts, so the user should not have to wait for the cap.
void Outputs::judged(std::int64_t point, const Result& so_far) {
  constexpr std::int64_t many_measurements = 100'000;
  workload_.judged(point, so_far);
  const Physics physics = job_.point(point);
  const bool is_hopeless = so_far.is_stuck() || so_far.statistics.sweeps_needed >
                                                    2 * static_cast<double>(physics.sweeps);
  if (has_told_of_doubt_ || so_far.statistics.measurements < many_measurements || !is_hopeless)
    return;
  has_told_of_doubt_ = true;
  pause_display();
  say(fmt::format(
      "warning: the run at {} x {}, T = {:.8g} may go on to its cap of {} sweeps, since so far {}",
      physics.lattice.width, physics.lattice.height, physics.temperature, physics.sweeps,
      warning_about(so_far, physics).value_or(Warning{}).text));
}

void Outputs::point_finished() {
  if (table_) table_->catch_up();
}

std::int64_t Outputs::next_frame(std::int64_t sweep) const {
  return frames_ ? frames_->next_after(sweep) : max_sweeps;
}

// After one failure, the rest would fail as well.
void Outputs::take_frame(std::int64_t sweep, const LatticeSource& lattice) {
  if (!frames_ || !frames_->is_due(sweep)) return;
  const std::string name = frames_->name(sweep);
  if (!attempt([&] { write_snapshot(name, job_.physics.lattice, lattice); })) frames_.reset();
}

void Outputs::take_last(const Save& save) {
  last_ = save.header.progress;
  if (!settings_.snapshot.empty())
    attempt([&] { write_snapshot(settings_.snapshot, job_.physics.lattice, save.lattice); });
}

bool Outputs::nobody_reads() {
  constexpr double look_seconds = 0.05;
  if (table_ && settings_.only_stdout && !nobody_reads_ && wall_seconds() > next_look_) {
    nobody_reads_ = reader_is_gone();
    next_look_ = wall_seconds() + look_seconds;
  }
  return nobody_reads_;
}

void Outputs::print(const std::string& text) {
  if (settings_.json == "-") return;
  pause_display();
  settings_.takes_stdout ? narrate(text) : write_file("-", text);
}

void Outputs::narrate(const std::string& text) {
  pause_display();
  std::fputs(text.c_str(), stderr);
}

void Outputs::pause_display() {
  progress_.clear();
  watch_.pause();
}

void Outputs::catch_up(bool to_disk) {
  if (series_) to_disk ? series_->sync() : series_->flush();
  try {
    if (balance_log_) balance_log_->flush();
    if (trace_) trace_->flush_reported();
  } catch (const std::runtime_error&) {  // finish() tells of it; the save does not depend on them
  }
}

void Outputs::finish() {
  if (series_) attempt([&] { series_->finish(); });
  if (balance_log_) attempt([&] { balance_log_->finish(); });
  if (trace_) attempt([&] { trace_->finish(); });
  attempt([&] { draw_timeline(); });
  if (!table_ && (results_ == nullptr || results_->empty())) return;
  next_look_ = 0;
  if (nobody_reads()) return say("stopped, because the program that read the rows has ended");

  const bool needs_measurements = !settings_.series.empty() || !settings_.plot.empty();
  const auto warn = [&](const std::optional<Warning>& warning) {
    if (!warning) return;
    say("warning: " + warning->text +
        (warning->may_be_moot && !needs_measurements
             ? "; if you want no averages, use --measure-every 0"
             : ""));
  };
  if (table_) {
    attempt([&] { table_->finish(performance_); });
  } else {
    attempt([&] { print(closing_report(job_, results_->at(0), performance_)); });
    warn(warning_about(results_->at(0), job_.physics));
  }
  warn(warning_about(performance_));
  if (!settings_.json.empty())
    attempt([&] { write_file(settings_.json, json_summary(job_, *results_, performance_)); });
  attempt([&] { draw_plot(); });
}

bool Outputs::attempt(const std::function<void()>& writing) {
  try {
    writing();
    return true;
  } catch (const WorkerLost&) {
    throw;
  } catch (const pvm::DaemonGone&) {
    throw;
  } catch (const std::exception& error) {
    pause_display();
    say(error.what());
    has_failed_ = true;
    return false;
  }
}

void Outputs::draw_plot() const {
  if (settings_.plot.empty() || results_->empty()) return;
  if (job_.is_scan()) return plot_scan(settings_.plot, job_, *results_);
  plot_run(settings_.plot, job_.physics, last_, results_->at(0));
}

void Outputs::draw_timeline() const {
  if (!timeline_) return;
  if (updates_before_ > 0 && performance_.seconds == 0 && has_content(settings_.timeline))
    return;  // a finished run has only given its results again
  Diagram diagram = timeline_->diagram();
  if (diagram.nodes.size() == 1) return;  // no worker has started, so an older picture may stay
  diagram.title =
      fmt::format("{} x {}, balance {}{}", job_.physics.lattice.width, job_.physics.lattice.height,
                  name_of(job_.balance.mode), job_.load.emulated() ? ", emulated nodes" : "");
  for (std::size_t i = 0; i < performance_.workers.size() && i + 1 < diagram.nodes.size(); ++i)
    diagram.nodes[i + 1] = performance_.workers[i].node;
  const std::string& name = settings_.timeline;
  write_file(name, name.ends_with(".svg") ? timeline_svg(diagram) : timeline_paje(diagram));
  if (!diagram.left_out.empty()) say(printable(name) + " " + diagram.left_out);
}

}  // namespace ising
