// The progress line. On a terminal it is redrawn, and leaves nothing behind. Anywhere else it is
// added to the log, less and less often.
#pragma once

#include <functional>
#include <string>

namespace ising {

class ProgressLine {
 public:
  ProgressLine();
  ~ProgressLine() { clear(); }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  // After `done` spin updates. If a line is due, `text` gives it from their number a second.
  void update(double done, const std::function<std::string(double)>& text);
  void clear();

 private:
  bool on_terminal_;
  double pause_ = on_terminal_ ? 0.2 : 15;  // seconds
  bool shown_ = false;
  double done_ = 0;  // and the time, when last drawn
  double time_ = 0;
  double rate_ = 0;
};

}  // namespace ising
