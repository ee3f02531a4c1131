// The progress line. It shows only on a terminal, and leaves nothing behind.
#pragma once

#include <string>

namespace ising {

class ProgressLine {
 public:
  ProgressLine();
  ~ProgressLine() { clear(); }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  bool is_due() const;

  // `count` says in words what `done` and `all` say in spin updates.
  void update(const std::string& count, double done, double all);
  void clear();

 private:
  bool on_terminal_;
  bool shown_ = false;
  double done_ = 0;  // and the time, when last drawn
  double time_ = 0;
  double updates_per_second_ = 0;
};

}  // namespace ising
