// --snapshot-every: the files of a film. For --snapshot f.png they are f-000100.png and so on.
#pragma once

#include <cstdint>
#include <string>

namespace ising {

class Frames {
 public:
  // `snapshot` has an ending of four characters, and the run has at most `sweeps`.
  Frames(const std::string& snapshot, std::int64_t every, std::int64_t sweeps);

  std::string name(std::int64_t sweep) const { return name(sweep, digits_); }
  bool is_due(std::int64_t sweep) const { return sweep % every_ == 0; }
  std::int64_t next_after(std::int64_t sweep) const { return (sweep / every_ + 1) * every_; }
  std::int64_t count_after(std::int64_t sweep) const { return sweeps_ / every_ - sweep / every_; }

  // Whether one of them is this file.
  bool would_write(const std::string& file) const;

  // An extended run may need more digits than it had. So that all names still sort, this gives
  // them to its frames up to `sweep`.
  void widen_names(std::int64_t sweep) const;

 private:
  static constexpr int least_digits = 6;

  std::string name(std::int64_t sweep, int digits) const;

  std::string stem_;
  std::string ending_;
  std::int64_t every_;
  std::int64_t sweeps_;
  int digits_;
};

}  // namespace ising
