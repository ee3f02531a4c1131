// --watch: the stripes, the speeds and H, live. Without a terminal, one picture follows another.
#pragma once

#include <string>

#include "host/output/run_result.hpp"

namespace ising {

class Watch {
 public:
  explicit Watch(const RunParameters& settings) : settings_(settings) {}

  void update(const Period& period);

  // Other text is coming, so the next picture must not be drawn over the last.
  void pause() { lines_drawn_ = 0; }

 private:
  std::string picture(const Period& period, double seconds);

  const RunParameters& settings_;
  std::vector<Times> times_;    // since the last picture
  std::vector<double> speeds_;  // MUps; a parked worker keeps its last
  std::int64_t sweeps_ = 0;
  double time_ = 0;
  std::int64_t lines_drawn_ = 0;
};

}  // namespace ising
