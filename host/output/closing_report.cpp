#include "host/output/closing_report.hpp"

#include <fmt/format.h>

#include "host/balance/performance_model.hpp"
#include "host/output/warnings.hpp"
#include "host/physics/targets.hpp"

namespace ising {
namespace {

std::string heading(const Physics& physics, const Result& result) {
  const Theory& theory = *physics.theory;
  std::string text = fmt::format(
      "{}, {}, T = {:.7g}{}, {}, seed {}\n", theory.title, physics.lattice.text(" x "),
      physics.temperature, physics.temperature == theory.critical_temperature ? " (critical)" : "",
      physics.method(), physics.seed);
  if (result.replicas < physics.replicas) text += fmt::format("{} of ", result.replicas);
  if (physics.replicas > 1)
    text +=
        fmt::format("{} replicas of {}", physics.replicas, physics.targets.empty() ? "" : "up to ");
  text += counted(result.sweeps_done, "sweep");
  if (!physics.targets.empty()) {
    text +=
        fmt::format(" {} the target error {}", meets_targets(result, physics) ? "for" : "short of",
                    text_of(physics.targets));
  } else if (result.sweeps_done < physics.sweeps) {
    text += fmt::format(" of {}", physics.sweeps);
  }
  text += fmt::format(", {} to thermalize{}, {}", result.statistics.thermalization,
                      physics.thermalize_auto && physics.measure_every > 0 ? " (auto)" : "",
                      counted(result.statistics.measurements, "measurement"));
  for (std::size_t x = 0; x < result.final.size(); ++x) {
    text += x == 0 ? "; final " : ", ";
    text += theory.are_totals ? fmt::format("{:c} = {:.0f}", std::toupper(theory.quantities[x][0]),
                                            result.final[x])
                              : fmt::format("{} = {:.9g}", theory.quantities[x], result.final[x]);
  }
  return text + "\n";
}

// Shows two digits of the error, and the other numbers to the same place.
std::string observable_line(const std::string& name, const Estimate& estimate,
                            std::optional<double> exact, std::int64_t measure_every) {
  const double error = estimate.error.value_or(0);
  const int places = estimate.places(10).value_or(6);
  const auto fixed = [&](std::optional<double> number, int digits) {
    return number ? fmt::format("{:.{}f}", *number, digits) : "";
  };
  const std::string tau =
      estimate.tau_is_unresolved ? fmt::format("<{}", measure_every) : fixed(estimate.tau, 1);
  std::string line = fmt::format(
      "  {}{:>13}{:>13}{:>9}{:>13}", name, estimate.mean ? fixed(estimate.mean, places) : "-",
      estimate.mean && !estimate.error ? "?" : fixed(estimate.error, places), tau,
      fixed(exact, std::max(places, 4)));
  if (exact && estimate.mean && error > 0) {
    line += fmt::format("{:>+8.1f} errors", (*estimate.mean - *exact) / error);
  }
  return line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
}

std::string physics_table(const Physics& physics, const Result& result) {
  if (result.statistics.measurements == 0) return "";
  const bool has_exact = physics.theory->is_built_in();
  std::size_t width = 16;
  for (const Observable& observable : physics.observables())
    width = std::max(width, observable.name.size());
  std::string text =
      fmt::format("\n  {:<{}}{:>13}{:>13}{:>9}{}\n", has_exact ? "per spin" : "", width, "mean",
                  "error", "tau", has_exact ? "        exact         off by" : "");
  for (const Observable& observable : physics.observables()) {
    text +=
        observable_line(fmt::format("{:<{}}", observable.name, width), result[observable.key],
                        observable.exact ? std::optional(observable.exact(physics)) : std::nullopt,
                        physics.measure_every);
  }
  text += fmt::format("  tau is in sweeps: 1/2 + the sum of the autocorrelation function.{}{}\n",
                      has_exact ? " " : "\n  ",
                      what_is_checked(physics, result.statistics.starts_agree.has_value()));
  if (text.find('?') != std::string::npos)
    text += "  A ? means that this run cannot tell the error, and the mean may be far off.\n";
  if (text.find('<') != std::string::npos)
    text +=
        "  A tau with < is shorter than these measurements resolve; --measure-every 1 shows it.\n";
  return text;
}

std::string speed_lines(const JobParameters& settings, const Performance& performance) {
  constexpr double least_told_gain = 1.1;
  if (performance.updates <= 0) return "";
  const char* emulated = settings.load.emulated() ? " (emulated slow nodes)" : "";
  std::string text = fmt::format(
      "\n{:.1f} MUps in {:.2f} s on {}{}, halo depth {}\n", performance.mups(), performance.seconds,
      counted(std::ssize(performance.workers), "worker"), emulated, performance.halo);
  if (settings.points() > 1) return text;
  text +=
      fmt::format("Balance {}: {}, {} moved\n", name_of(settings.balance.mode),
                  counted(performance.resizes, "resize"), counted(performance.rows_moved, "row"));
  const std::optional<double> allowed = performance.allowed.speedup();
  if (!allowed) return text;
  text += fmt::format("H = {:.3g} over the run{}, which allows a speedup of 1/H = {:.3g}\n",
                      1 / *allowed, emulated, *allowed);
  // Equal stripes would have needed time for their halos too, which this run cannot know. So it
  // cannot tell a small gain from a loss.
  const double gain = performance.allowed.equal_seconds() / performance.seconds;
  if (performance.resizes > 0 && gain > least_told_gain)
    text += fmt::format("Speedup over equal stripes, by the wall clock: about {:.3g}\n", gain);
  text += fmt::format("Time lost: {:.1f}% to imbalance, {:.1f}% to balancing\n",
                      100 * performance.imbalance_seconds / performance.seconds,
                      100 * performance.balancing_seconds / performance.seconds);
  return text;
}

std::string worker_table(const Performance& performance) {
  if (performance.updates <= 0) return "";
  std::size_t width = 4;
  for (const WorkerPerformance& worker : performance.workers)
    width = std::max(width, worker.node.size());
  std::string text = fmt::format(
      "\n  worker  {:<{}}  kernel        rows  computing   halos  resizing"
      "    idle\n",
      "node", width);
  for (std::size_t i = 0; i < performance.workers.size(); ++i) {
    const WorkerPerformance& worker = performance.workers[i];
    const Times& t = worker.times;
    const double working = t.computing + t.exchanging + t.resizing;
    const double whole = std::max(performance.seconds, working);
    text += fmt::format("  {:>6}  {:<{}}  {:<10}{:>8}{:>10.1f}%{:>7.1f}%{:>9.1f}%{:>7.1f}%\n",
                        i + 1, worker.node, width, worker.kernel,
                        worker.rows == 0 ? "parked" : std::to_string(worker.rows),
                        100 * t.computing / whole, 100 * t.exchanging / whole,
                        100 * t.resizing / whole, 100 * (whole - working) / whole);
  }
  return text;
}

// Ways to make the run faster.
std::vector<std::string> advice(const JobParameters& settings, const Performance& performance) {
  constexpr double shortest_telling_run = 0.2;  // seconds
  const auto h = performance.homogeneity(busy_seconds);
  const auto papers_h = performance.homogeneity(computing_seconds);
  if (!h || !papers_h || performance.seconds < shortest_telling_run) return {};

  Times all;
  for (const WorkerPerformance& worker : performance.workers) all += worker.times;
  std::vector<std::string> advice;
  if (settings.balance.mode == Balance::off &&
      performance.imbalance_seconds > 0.1 * performance.seconds) {
    advice.emplace_back("the workers differ in speed; try --balance adaptive");
  }
  if (settings.balance.mode == Balance::paper && *papers_h > 1.3 * *h) {
    advice.push_back(
        fmt::format("the paper's clock is blind here: it saw H = {:.2f}, because {:.2g} ms of "
                    "computing between "
                    "exchanges is too short against a time slice; try --balance adaptive",
                    *papers_h, 1e3 * all.cpu / static_cast<double>(all.exchanges)));
  }
  if (settings.balance.mode == Balance::paper && performance.resizes == 0 && *papers_h < 0.9 &&
      settings.balance.epsilon > fitting_epsilon(std::ssize(performance.workers))) {
    advice.push_back(fmt::format(
        "no stripe would change by epsilon L, so eq. (21) allowed no resize; try --epsilon {:.2g}",
        fitting_epsilon(std::ssize(performance.workers))));
  }
  if (settings.balance.resize_every && settings.balance.mode != Balance::off &&
      performance.balancing_seconds > 0.1 * performance.seconds) {
    advice.emplace_back("balancing itself is costly at this period; raise --resize-every");
  }
  if (const double share = performance.share_of_messages();
      settings.machine.network == Network::ssh && share > 0.1) {
    advice.push_back(
        fmt::format("messages through the logins cost about {:.0f}% of the time; on a network "
                    "that you trust, --network direct is quicker",
                    100 * share));
  } else if (all.exchanging > all.computing &&
             performance.imbalance_seconds < 0.2 * performance.seconds) {
    advice.emplace_back(settings.balance.halo
                            ? "halo exchanges take longer than computing; try --halo auto"
                            : "halo exchanges take longer than computing; try fewer --workers");
  }
  return advice;
}

}  // namespace

std::string closing_report(const JobParameters& settings, const Result& result,
                           const Performance& performance) {
  std::string text = heading(settings.physics, result) + physics_table(settings.physics, result) +
                     speed_lines(settings, performance) + worker_table(performance);
  if (performance.recoveries > 0)
    text += "\n" + counted(performance.recoveries, "rollback") + " after lost workers\n";
  for (const std::string& hint : advice(settings, performance)) {
    text += "\nAdvice: " + hint + "\n";
  }
  return text;
}

}  // namespace ising
