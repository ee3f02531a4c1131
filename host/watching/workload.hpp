// How much work a job is, for the progress line. With --target-error that shows only as it goes.
#pragma once

#include "host/physics/scan.hpp"
#include "host/physics/targets.hpp"

namespace ising {

class Workload {
 public:
  explicit Workload(const PointList& job) : job_(job) {}

  // Of a point that goes on. It will end somewhat later than it could, at a judgement.
  void judged(std::int64_t point, const Result& so_far) {
    expected_[point] = 1.1 * sweeps_for_targets(so_far, job_.point(point));
  }

  // In spin updates. A point that has not begun is taken to need as many autocorrelation times as
  // the size before it, or else as the point before it.
  double updates(const Results& finished) const {
    const std::int64_t of_a_size = job_.points() / std::ssize(job_.scan.sizes);
    const auto cap = static_cast<double>(job_.physics.sweeps);
    std::vector<double> taus(job_.points());
    double updates = 0;
    for (std::int64_t point = 0; point < job_.points(); ++point) {
      const Physics physics = job_.point(point);
      const double tau = physics.theory->expected_tau(physics);
      double sweeps = cap;
      if (finished.contains(point)) {
        sweeps = static_cast<double>(finished.at(point).sweeps_done);
      } else if (expected_.contains(point)) {
        sweeps = expected_.at(point);
      } else if (!physics.targets.empty()) {
        sweeps =
            tau * (point == 0 ? first_guess : taus[point - (point < of_a_size ? 1 : of_a_size)]);
      }
      taus[point] = sweeps / tau;
      updates += physics.updates(1) * std::min(sweeps, cap);
    }
    return updates;
  }

 private:
  static constexpr double first_guess = 500;

  const PointList& job_;
  std::map<std::int64_t, double> expected_;  // sweeps, by point
};

}  // namespace ising
