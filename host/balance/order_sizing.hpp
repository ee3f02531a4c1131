// How many sweeps go into one order to the workers.
//
// Each order costs the host and the workers a little, and a change of load goes unanswered for two
// of them. So orders are short where speeds do not last, and long where there are many workers.
#pragma once

#include "host/balance/estimates.hpp"

namespace ising {

class OrderSizing {
 public:
  static constexpr std::int64_t most_measurements = 32768;  // in one report

  struct Order {
    std::int64_t sweeps = 0;
    std::int64_t depth = 1;
    double patience = 0;       // seconds after which a worker that is still busy with it is behind
    double sweep_seconds = 0;  // that are expected; 0 if a worker has yet to be timed
  };

  explicit OrderSizing(std::int64_t measure_every) : measure_every_(measure_every) {}

  void observe(const Period& period) { longest_timed_ = std::max(longest_timed_, period.sweeps); }
  void start_over() { longest_timed_ = 0; }

  // The next one, with a halo of at most `deepest`.
  Order next(const Estimates& estimates, const Partition& partition, std::int64_t deepest) const;

 private:
  std::int64_t measure_every_;
  std::int64_t longest_timed_ = 0;  // sweeps
};

}  // namespace ising
