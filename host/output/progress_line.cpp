#include "host/output/progress_line.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "common/clocks.hpp"
#include "host/support/values.hpp"

namespace ising {

ProgressLine::ProgressLine(std::int64_t sites, std::int64_t last_sweep)
    : on_terminal_(isatty(STDERR_FILENO) != 0), sites_(sites), last_sweep_(last_sweep) {}

void ProgressLine::update(std::int64_t sweep) {
  constexpr double redraw_seconds = 0.2;
  const double now = wall_seconds();
  if (!on_terminal_ || now < time_ + redraw_seconds) return;
  if (time_ > 0 && sweep > sweep_) {
    const double rate = static_cast<double>(sweep - sweep_) / (now - time_);
    sweeps_per_second_ = sweeps_per_second_ == 0 ? rate : 0.7 * sweeps_per_second_ + 0.3 * rate;
    const auto left = static_cast<double>(last_sweep_ - sweep);
    const std::string line =
        fmt::format("\rsweep {} of {} ({:.0f}%), {:.0f} MUps, {} left\033[K", sweep, last_sweep_,
                    100 - 100 * left / static_cast<double>(last_sweep_),
                    sweeps_per_second_ * static_cast<double>(sites_) / 1e6,
                    duration_text(left / sweeps_per_second_));
    std::fputs(line.c_str(), stderr);
    shown_ = true;
  }
  sweep_ = sweep;
  time_ = now;
}

void ProgressLine::clear() {
  if (shown_) std::fputs("\r\033[K", stderr);
  shown_ = false;
}

}  // namespace ising
