#include "host/watching/progress_line.hpp"

#include <unistd.h>

#include <cstdio>

#include "common/clocks.hpp"
#include "host/support/exit_status.hpp"

namespace ising {

ProgressLine::ProgressLine() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressLine::update(double done, const std::function<std::string(double)>& text) {
  constexpr double longest_pause = 600;
  const double now = wall_seconds();
  if (time_ > 0 && now < time_ + pause_) return;
  if (time_ > 0 && done > done_) {
    const double rate = (done - done_) / (now - time_);
    rate_ = rate_ > 0 && on_terminal_ ? 0.7 * rate_ + 0.3 * rate : rate;
    shown_ = on_terminal_;
    shown_ ? void(std::fprintf(stderr, "\r%s\033[K", text(rate_).c_str())) : say(text(rate_));
    if (!on_terminal_) pause_ = std::min(2 * pause_, longest_pause);
  }
  done_ = done;
  time_ = now;
}

void ProgressLine::clear() {
  if (shown_) std::fputs("\r\033[K", stderr);
  shown_ = false;
}

}  // namespace ising
