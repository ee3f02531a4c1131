#include "host/output/scan_outputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "host/output/warnings.hpp"

namespace ising {
namespace {

constexpr std::string_view csv_heading =
    "width,height,temperature,seed,sweeps,energy,energy_error,abs_magnetization,"
    "abs_magnetization_error,specific_heat,specific_heat_error,susceptibility,susceptibility_error,"
    "binder,binder_error,energy_tau,abs_magnetization_tau,exact_energy,exact_specific_heat,"
    "warnings\n";

std::string columns(const auto&... texts) {
  std::string line = fmt::format(
      "{:>7} {:>9} {:>14} {:>9} {:>12} {:>13} {:>7} {:>14} {:>12} {:>15}  {}", texts...);
  return line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
}

// -1.4142(21) is -1.4142 with an error of 0.0021.
std::string with_error(const Estimate& estimate) {
  if (!estimate.mean) return "-";
  const std::optional<int> places = estimate.places(7);
  if (!places) return fmt::format("{:.6g}", *estimate.mean);
  return fmt::format("{:.{}f}({:.0f})", *estimate.mean, *places,
                     estimate.error.value_or(0) * std::pow(10, *places));
}

std::string csv_row(const Physics& physics, const RunResult& result, const std::string& notes) {
  const auto field = [](std::optional<double> number) {
    return number ? fmt::format(",{}", *number) : ",";
  };
  const Observables& o = result.observables;
  std::string row = fmt::format("{},{},{},{},{}", physics.lattice.width, physics.lattice.height,
                                physics.temperature, physics.seed, physics.sweeps);
  for (const Estimate& estimate :
       {o.energy, o.abs_magnetization, o.specific_heat, o.susceptibility, o.binder})
    row += field(estimate.mean) + field(estimate.error);
  return row + field(o.energy.tau) + field(o.abs_magnetization.tau) + field(result.exact.energy) +
         field(result.exact.specific_heat) + "," + notes + "\n";
}

}  // namespace

void ScanPerformance::enlist(const Team& team) {
  workers.resize(std::max<std::size_t>(workers.size(), team.size()));
  lateness.resize(workers.size());
  for (int i = 0; i < team.size(); ++i) workers[i].node = team[i].node.name;
}

void ScanPerformance::add(const Performance& on_stripes) {
  recoveries += on_stripes.recoveries;
  lateness.resize(std::max(lateness.size(), on_stripes.lateness.size()));
  for (std::size_t i = 0; i < on_stripes.lateness.size(); ++i)
    lateness[i] += on_stripes.lateness[i];
}

std::pair<RunParameters, RunResult> single_run(const RunParameters& settings, const ScanRow& row) {
  RunParameters single;
  const Physics& physics = single.physics = settings.scan.point(row.point, settings.physics);
  return {single,
          {physics.sweeps,
           row.final,
           row.observables,
           exact_solution(physics.lattice, physics.temperature),
           {}}};
}

void ScanTables::begin() {
  if (std::exchange(begun_, true)) return;
  if (!file_name_.empty()) file_.emplace(file_name_);
  const Physics& physics = settings_.physics;
  write(fmt::format("2D Ising model, {}, {} start, {} sweeps, {} to thermalize, seed {}\n\n",
                    physics.update == Update::metropolis ? "Metropolis" : "heat bath",
                    name_of(physics.start), physics.sweeps, physics.thermalize, physics.seed) +
            columns("size", "T", "energy", "exact", "|m|", "specific heat", "exact",
                    "susceptibility", "Binder", "seed", "warnings"),
        std::string(csv_heading));
}

void ScanTables::write(const std::string& text, const std::string& csv) {
  const auto attempt = [&](const std::function<void()>& writing) {
    try {
      writing();
    } catch (const std::runtime_error& error) {
      failure_ = error.what();
    }
  };
  attempt([&] { print_(text); });
  attempt([&] {
    if (!file_) return;
    file_->write(csv);
    file_->flush();
  });
}

void ScanTables::add(const ScanRow& row) {
  const auto [single, result] = single_run(settings_, row);
  std::string notes;
  for (const Warning& warning : warnings(single, result)) {
    ++warnings_[warning.text];
    notes += (notes.empty() ? "" : "; ") + std::string(warning.catchword);
  }
  const Physics& p = single.physics;
  const Observables& o = row.observables;
  const std::string size =
      std::to_string(p.lattice.width) +
      (p.lattice.width == p.lattice.height ? "" : fmt::format("x{}", p.lattice.height));
  write(columns(size, fmt::format("{:.8g}", p.temperature), with_error(o.energy),
                fmt::format("{:.6f}", result.exact.energy), with_error(o.abs_magnetization),
                with_error(o.specific_heat), fmt::format("{:.4f}", result.exact.specific_heat),
                with_error(o.susceptibility), with_error(o.binder), p.seed, notes),
        csv_row(p, result, notes));
}

void ScanTables::catch_up(const ScanRows& rows) {
  for (; rows.contains(next_); ++next_) add(rows.at(next_));
}

void ScanTables::finish(const ScanRows& rows, const ScanPerformance& performance) {
  begin();
  for (auto row = rows.lower_bound(next_); row != rows.end(); ++row) add(row->second);
  write(
      fmt::format(
          "\nPer spin; 1.23(4) is 1.23 with an error of 0.04. Exact: Kaufman.\n"
          "{} of {} points; {:.1f} MUps in {:.2f} s{}{}\n",
          rows.size(), settings_.scan.points(), performance.mups(), performance.seconds,
          settings_.load.emulated() ? " (emulated slow nodes)" : "",
          performance.recoveries > 0 ? fmt::format("; rollbacks: {}", performance.recoveries) : ""),
      "");
  for (const auto& [warning, count] : warnings_)
    say(fmt::format("warning: in {} of {} rows, {}", count, rows.size(), warning));
  for (const Warning& warning : warnings(performance.lateness)) say("warning: " + warning.text);
  if (!failure_.empty()) throw std::runtime_error(failure_);
}

}  // namespace ising
