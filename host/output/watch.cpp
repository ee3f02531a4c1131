#include "host/output/watch.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "common/clocks.hpp"
#include "host/balance/performance_model.hpp"

namespace ising {
namespace {

constexpr int bar_columns = 40;
constexpr int most_lines = 20;

}  // namespace

void Watch::update(const Period& period) {
  const bool on_terminal = isatty(STDERR_FILENO) != 0;
  const double now = wall_seconds();
  if (time_ == 0) time_ = now - period.most(&Times::elapsed);
  times_.resize(period.times.size());
  for (std::size_t i = 0; i < times_.size(); ++i) times_[i] += period.times[i];
  sweeps_ += period.sweeps;
  if (now < time_ + (on_terminal ? 0.25 : 1) && period.end() < settings_.physics.sweeps) return;

  const std::string text = picture(period, now - time_);
  const std::string erase =
      on_terminal && lines_drawn_ > 0 ? fmt::format("\033[{}F\033[J", lines_drawn_) : "";
  std::fputs((erase + text).c_str(), stderr);
  lines_drawn_ = std::ranges::count(text, '\n');
  times_.clear();
  sweeps_ = 0;
  time_ = now;
}

std::string Watch::picture(const Period& period, double seconds) {
  const Lattice& lattice = settings_.physics.lattice;
  speeds_.resize(times_.size());
  for (std::size_t i = 0; i < times_.size(); ++i) {
    if (times_[i].busy() > 0)
      speeds_[i] = times_[i].work * static_cast<double>(lattice.width) / times_[i].busy() / 1e6;
  }
  std::string text = fmt::format(
      "sweep {} of {}   {:.0f} MUps   H = {:.2f}{}\n", period.end(), settings_.physics.sweeps,
      static_cast<double>(lattice.sites()) * static_cast<double>(sweeps_) / seconds / 1e6,
      homogeneity(speeds_), settings_.load.emulated() ? "   (emulated nodes)" : "");
  const int workers = period.partition.workers();
  for (int i = 0; i < std::min(workers, most_lines); ++i) {
    const Rows rows = period.partition.stripe(i);
    const std::int64_t left = rows.begin * bar_columns / lattice.height;
    std::string bar(bar_columns, '.');
    if (!rows.empty()) {
      const std::int64_t columns =
          std::max<std::int64_t>(1, rows.end * bar_columns / lattice.height - left);
      bar.replace(left, columns, columns, '#');
    }
    text += fmt::format("{:>3} |{}| {:>12} {:>8.0f} MUps\n", i + 1, bar,
                        rows.empty() ? "parked" : fmt::format("{} rows", rows.count()), speeds_[i]);
  }
  return workers > most_lines ? text + fmt::format("    and {} more\n", workers - most_lines)
                              : text;
}

}  // namespace ising
