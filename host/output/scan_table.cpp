#include "host/output/scan_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <fstream>
#include <set>
#include <utility>

#include "host/output/scaling_report.hpp"
#include "host/physics/targets.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/files.hpp"

namespace ising {
namespace {

std::string size_text(const Lattice& lattice) {
  return lattice.has_equal_sides() ? std::to_string(lattice.height) : lattice.text();
}

// These two list the columns once, for the heading and for the rows.
std::string printed_line(const Physics& physics, const Result& result, const std::string& notes,
                         bool is_heading, bool shows_state = false) {
  std::string line;
  const auto column = [&](std::size_t width, std::string_view heading, const std::string& value) {
    const std::string_view text = is_heading ? heading : value;
    line.append(std::max({width, heading.size(), text.size()}) - text.size(), ' ').append(text) +=
        ' ';
  };
  column(7, "size", size_text(physics.lattice));
  column(9, "T", fmt::format("{:.8g}", physics.temperature));
  for (const Observable& observable : physics.observables()) {
    column(13, observable.heading, with_error(result[observable.key]));
    if (observable.exact) column(9, "exact", fmt::format("{:.6f}", observable.exact(physics)));
  }
  if (!physics.targets.empty() || shows_state)
    column(9, "sweeps", std::to_string(result.sweeps_done));
  if (shows_state && physics.replicas > 1) column(0, "replicas", std::to_string(result.replicas));
  shows_state ? column(0, "finished", result.has_ended ? "yes" : "no")
              : column(15, "seed", std::to_string(physics.seed));
  line += " " + (is_heading ? "warnings" : notes);
  return line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
}

std::string csv_line(const Physics& physics, const Result& result, const std::string& notes,
                     bool is_heading) {
  std::string line =
      is_heading
          ? fmt::format("{},temperature,seed,sweeps,",
                        fmt::join(std::span(side_names).first(physics.lattice.dimensions()), ","))
          : fmt::format("{},{},{},{},", physics.lattice.text(","), physics.temperature,
                        physics.seed, result.sweeps_done);
  const auto field = [&](const char* prefix, const Observable& observable, const char* suffix,
                         std::optional<double> number) {
    if (is_heading) line += fmt::format("{}{}{}", prefix, observable.key, suffix);
    if (!is_heading && number) line += fmt::format("{}", *number);
    line += ',';
  };
  for (const Observable& observable : physics.observables()) {
    field("", observable, "", result[observable.key].mean);
    field("", observable, "_error", result[observable.key].error);
  }
  for (const Observable& observable : physics.observables()) {
    if (observable.has_tau()) field("", observable, "_tau", result[observable.key].tau);
  }
  for (const Observable& observable : physics.observables()) {
    if (observable.exact) field("exact_", observable, "", observable.exact(physics));
  }
  line += is_heading ? "warnings" : notes;
  if (physics.thermalize_auto)
    line += is_heading ? ",thermalization" : fmt::format(",{}", result.statistics.thermalization);
  return line + "\n";
}

std::string notes_on(const Result& result, const Physics& physics) {
  return warning_about(result, physics).value_or(Warning{}).catchword;
}

std::string heading(const Physics& physics, bool shows_state) {
  return fmt::format("{}, {}, {}, {} to thermalize, seed {}{}\n\n", physics.theory->title,
                     physics.method(),
                     physics.targets.empty() ? fmt::format("{} sweeps", physics.sweeps)
                                             : "target error " + text_of(physics.targets),
                     physics.thermalize_text(), physics.seed,
                     physics.replicas > 1 ? fmt::format(", {} replicas", physics.replicas) : "") +
         printed_line(physics, {}, "", true, shows_state);
}

}  // namespace

std::string table_so_far(const PointList& job, const Results& rows) {
  std::string text = heading(job.physics, true);
  for (const auto& [row, result] : rows)
    text += printed_line(job.row(row), result, notes_on(result, job.row(row)), false, true);
  return text + scaling_report(job, rows);
}

ScanTable::ScanTable(const JobParameters& settings, const Results& results, const std::string& file,
                     std::function<void(const std::string&)> print)
    : settings_(settings), results_(results), print_(std::move(print)) {
  const Physics& physics = settings.physics;
  if (has_content(file) && !is_open_as(file, STDOUT_FILENO)) old_ = keep_copy(file);
  if (!file.empty()) file_.emplace(file, Mark(), "");
  text_ = heading(physics, false);
  csv_ = csv_line(physics, {}, "", true);
  catch_up();
  flush();
  drop_old_if_repeated();
}

// The old rows may have taken days. A row that was cut short counts as given again.
void ScanTable::drop_old_if_repeated() {
  if (old_.empty() || !failure_.empty()) return;
  std::set<std::string> rows{csv_line(settings_.physics, {}, "", true)};
  for (const auto& [point, result] : results_) {
    const Physics physics = settings_.row(point);
    rows.insert(csv_line(physics, result, notes_on(result, physics), false));
  }
  std::ifstream old(old_);
  for (std::string row; std::getline(old, row);) {
    const auto again = rows.lower_bound(row);
    if (again == rows.end() || !again->starts_with(row)) return;
  }
  if (old.eof()) std::remove(std::exchange(old_, "").c_str());
}

void ScanTable::note(Marks& marks) {
  if (file_) flush();
  if (file_ && failure_.empty()) file_->catch_up(marks, "table", false);
}

void ScanTable::flush(bool is_last) {
  const auto attempt = [&](const auto& writing) {
    try {
      writing();
    } catch (const std::runtime_error& error) {
      failure_ = error.what();
    }
  };
  if (!text_.empty()) attempt([&] { print_(std::exchange(text_, {})); });
  if (!file_) return;
  attempt([&] {
    file_->write(std::exchange(csv_, {}));
    is_last ? file_->finish() : file_->flush();
  });
}

void ScanTable::add(std::int64_t point) {
  const Physics physics = settings_.row(point);
  const Result& result = results_.at(point);
  const std::string notes = notes_on(result, physics);
  if (!notes.empty()) {
    WarnedRows& rows = warned_[notes];
    const auto need = [&](std::int64_t at) {
      return sweeps_to_advise(results_.at(at), settings_.row(at));
    };
    if (++rows.count == 1 || need(point) > need(rows.worst)) rows.worst = point;
  }
  if (file_) csv_ += csv_line(physics, result, notes, false);
  text_ += printed_line(physics, result, notes, false);
}

void ScanTable::catch_up() {
  for (; results_.contains(next_); ++next_) add(next_);
}

void ScanTable::finish(const Performance& performance) {
  for (auto row = results_.lower_bound(next_); row != results_.end(); ++row) add(row->first);
  const bool is_built_in = settings_.physics.theory->is_built_in();
  text_ += fmt::format(
               "\n{}1.23(4) is 1.23 with an error of 0.04, and (?) an unknown error.{}{}\n"
               "{} of {} points; {:.1f} MUps in {:.2f} s{}{}\n",
               is_built_in ? "Per spin; " : "", is_built_in ? " " : "\n",
               what_is_checked(settings_.physics, settings_.physics.theory->has_hot_start),
               results_.size(), settings_.rows(), performance.mups(), performance.seconds,
               settings_.load.emulated() ? " (emulated slow nodes)" : "",
               performance.recoveries > 0 ? fmt::format("; rollbacks: {}", performance.recoveries)
                                          : "") +
           scaling_report(settings_, results_);
  flush(true);
  for (const auto& [catchword, rows] : warned_) {
    const Physics physics = settings_.row(rows.worst);
    say(fmt::format(
        "warning: in {} of {} rows, {} ({}size {}, T = {:.8g})", rows.count, results_.size(),
        warning_about(results_.at(rows.worst), physics).value_or(Warning{}).text,
        rows.count > 1 ? "as at " : "at ", size_text(physics.lattice), physics.temperature));
  }
  drop_old_if_repeated();
  if (!old_.empty())
    say("the table's file held what this scan does not give, so that is kept as " +
        printable(old_));
  if (!failure_.empty()) throw std::runtime_error(failure_);
}

}  // namespace ising
