#include "host/output/outputs.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "common/clocks.hpp"
#include "host/output/closing_report.hpp"
#include "host/output/json_summary.hpp"
#include "host/output/plot.hpp"
#include "host/output/snapshot.hpp"
#include "host/physics/replicas.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/files.hpp"

namespace ising {
namespace {

void write_snapshot(const std::string& name, const Physics& physics, const LatticeSource& lattice) {
  Snapshot snapshot(name, physics);
  lattice([&](const Bytes& slices) { snapshot.add(slices); });
}

}  // namespace

void Outputs::begin(const Results& finished, Marks& marks, std::int64_t sweep) {
  if (finished_ != nullptr) return;
  finished_ = &finished;
  for (std::int64_t row = 0; row < job_.rows(); ++row) add_row(row);
  if (settings_.snapshot_every > 0)
    frames_.emplace(settings_.snapshot, settings_.snapshot_every, job_.physics).begin(sweep);
  std::int64_t next = 0;  // with its file, even the first checkpoint knows of the series
  while (next + 1 < job_.points() && finished.contains(next)) ++next;
  if (!settings_.series.empty()) series_.emplace(settings_.series, job_, marks).file_of(next);
  if (job_.is_scan())
    table_.emplace(job_, rows_, settings_.table, [this](const std::string& text) { print(text); });
}

void Outputs::add_row(std::int64_t row) {
  const std::int64_t replicas = job_.physics.replicas;
  if (std::distance(finished_->lower_bound(row * replicas),
                    finished_->lower_bound((row + 1) * replicas)) == replicas)
    rows_[row] = pooled(job_, *finished_, row);
}

// More sweeps may never cure these doubts, so the user should not have to wait for the cap.
void Outputs::judged(std::int64_t point, const Result& so_far) {
  constexpr std::int64_t many_measurements = 100'000;
  const Physics physics = job_.point(point);
  const bool is_hopeless = so_far.is_stuck() || so_far.statistics.sweeps_needed >
                                                    2 * static_cast<double>(physics.sweeps);
  if (has_told_of_doubt_ || so_far.statistics.measurements < many_measurements || !is_hopeless)
    return;
  has_told_of_doubt_ = true;
  pause_();
  say(fmt::format(
      "warning: the run at {}, T = {:.8g} may go on to its cap of {} sweeps, since so far {}",
      physics.lattice.text(" x "), physics.temperature, physics.sweeps,
      warning_about(so_far, physics).value_or(Warning{}).text));
}

void Outputs::point_finished(std::int64_t point) {
  if (series_) attempt([&] { series_->file_of(point); });
  add_row(point / job_.physics.replicas);
  if (table_) table_->catch_up();
}

std::int64_t Outputs::next_frame(std::int64_t sweep) const {
  return frames_ ? frames_->next_after(sweep) : max_sweeps;
}

// After one failure, the rest would fail as well.
void Outputs::take_frame(std::int64_t sweep, const LatticeSource& lattice) {
  if (!frames_ || !frames_->is_due(sweep)) return;
  const std::string name = frames_->name(sweep);
  if (!attempt([&] { write_snapshot(name, job_.physics, lattice); })) frames_.reset();
}

void Outputs::take_last(std::int64_t point, const Save& save, const Result& result) {
  constexpr std::int64_t most_drawn = 256;
  if (job_.is_scan() && !lacks_last(point)) return;
  if (!settings_.snapshot.empty() && lacks_last(point)) {
    const std::string name = labelled(settings_.snapshot, job_.label(point));
    attempt([&] { write_snapshot(name, job_.point(point), save.lattice); });
  }
  (last_[point] = result).has_ended = false;
  if (!job_.is_scan() && point < most_drawn) courses_[point] = save.progress;
}

void Outputs::tend() {
  constexpr double look_seconds = 0.05;
  if (!table_ || wall_seconds() < next_look_) return;
  nobody_reads_ = nobody_reads_ || (settings_.only_stdout && reader_is_gone());
  table_->flush();
  next_look_ = wall_seconds() + look_seconds;
}

void Outputs::print(const std::string& text) {
  if (settings_.json == "-") return;
  pause_();
  settings_.takes_stdout ? void(std::fputs(text.c_str(), stderr)) : write_file("-", text);
}

void Outputs::catch_up(Marks& marks, bool to_disk) {
  if (series_) series_->catch_up(to_disk);
  if (table_) table_->note(marks);
}

void Outputs::finish() {
  if (series_) attempt([&] { series_->finish(*finished_); });
  if (finished_ == nullptr || (!table_ && last_.empty() && finished_->empty())) return;
  if (!table_) {
    for (const auto& [point, result] : *finished_) last_[point] = result;
    rows_[0] = pooled(job_, last_, 0);
  }
  next_look_ = 0;
  tend();
  if (nobody_reads_) return say("stopped, because the program that read the rows has ended");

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
    attempt([&] { print(closing_report(job_, rows_.at(0), performance_)); });
    warn(warning_about(rows_.at(0), job_.physics));
  }
  warn(warning_about(performance_));
  if (!settings_.json.empty()) {
    const auto odds = courses_.empty() ? std::nullopt : courses_.begin()->second.odds;
    attempt([&] {
      write_json(settings_.json, json_summary(job_, settings_.parameters, odds, rows_,
                                              table_ ? *finished_ : last_, performance_));
    });
  }
  if (settings_.plot.empty() || rows_.empty()) return;
  attempt([&] {
    table_ ? plot_scan(settings_.plot, job_, rows_)
           : plot_run(settings_.plot, job_.physics, courses_, rows_.at(0));
  });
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
    pause_();
    say(error.what());
    has_failed_ = true;
    return false;
  }
}

}  // namespace ising
