// How much work a job is, and how far it has come. With --target-error that shows only as it goes.
#pragma once

#include <fmt/format.h>

#include "host/physics/scan.hpp"
#include "host/physics/targets.hpp"
#include "host/support/values.hpp"

namespace ising {

struct Prospect {
  std::string text;
  double share_done = 0;
  double seconds_left = NAN;
};

class Workload {
 public:
  explicit Workload(const PointList& job) : job_(job) {}

  // Of a point that goes on. It will end somewhat later than it could, at a judgement.
  void judged(std::int64_t point, const Result& so_far) {
    if (!job_.physics.targets.empty())
      expected_[point] = 1.1 * sweeps_for_targets(so_far, job_.point(point));
  }

  // After `done` spin updates, at so many a second, or at none if the job is not running.
  Prospect prospect(const Results& finished, double done, double rate) const {
    const double all = std::max(done, updates(finished));
    const double sweep = job_.physics.updates(1);
    Prospect prospect{job_.points() > 1
                          ? fmt::format("{} of {} points", finished.size(), job_.points())
                      : job_.physics.targets.empty()
                          ? fmt::format("sweep {:.0f} of {}", done / sweep, job_.physics.sweeps)
                          : fmt::format("sweep {:.0f} of about {:.2g}", done / sweep, all / sweep),
                      all > 0 ? done / all : 1, rate > 0 ? (all - done) / rate : NAN};
    prospect.text += fmt::format(" ({:.0f}%)", 100 * prospect.share_done);
    if (rate > 0)
      prospect.text +=
          fmt::format(", {:.0f} MUps, {} left", rate / 1e6, duration_text(prospect.seconds_left));
    return prospect;
  }

 private:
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

  static constexpr double first_guess = 500;

  const PointList& job_;
  std::map<std::int64_t, double> expected_;  // sweeps, by point
};

}  // namespace ising
