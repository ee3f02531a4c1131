#include "host/watching/progress_line.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "common/clocks.hpp"
#include "host/support/values.hpp"

namespace ising {

ProgressLine::ProgressLine() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

bool ProgressLine::is_due() const {
  constexpr double redraw_seconds = 0.2;
  return on_terminal_ && wall_seconds() >= time_ + redraw_seconds;
}

void ProgressLine::update(const std::string& count, double done, double all) {
  const double now = wall_seconds();
  if (time_ > 0 && done > done_) {
    const double rate = (done - done_) / (now - time_);
    updates_per_second_ = updates_per_second_ == 0 ? rate : 0.7 * updates_per_second_ + 0.3 * rate;
    const std::string line =
        fmt::format("\r{} ({:.0f}%), {:.0f} MUps, {} left\033[K", count, 100 * done / all,
                    updates_per_second_ / 1e6, duration_text((all - done) / updates_per_second_));
    std::fputs(line.c_str(), stderr);
    shown_ = true;
  }
  done_ = done;
  time_ = now;
}

void ProgressLine::clear() {
  if (shown_) std::fputs("\r\033[K", stderr);
  shown_ = false;
}

}  // namespace ising
