// The progress line. It shows only on a terminal, and leaves nothing behind.
#pragma once

#include <cstdint>

namespace ising {

class ProgressLine {
 public:
  ProgressLine(std::int64_t sites, std::int64_t last_sweep);
  ~ProgressLine() { clear(); }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  void update(std::int64_t sweep);
  void clear();

 private:
  bool on_terminal_;
  bool shown_ = false;
  std::int64_t sites_;
  std::int64_t last_sweep_;
  std::int64_t sweep_ = 0;  // and the time, when last drawn
  double time_ = 0;
  double sweeps_per_second_ = 0;
};

}  // namespace ising
