// --slowdown and --node-rate: how long an emulated node sleeps after computing.
#pragma once

#include <algorithm>
#include <utility>

#include "common/messages.hpp"

namespace ising {

class Emulation {
 public:
  void set(const Conditions& conditions) { conditions_ = conditions; }

  // The seconds to sleep after `updates`, which really took `cpu` and `wall` seconds.
  double sleep_after(double updates, double cpu, double wall) {
    if (conditions_.mups == 0 && conditions_.slowdown == 1) return 0;
    const double due =
        conditions_.mups > 0 ? updates / conditions_.mups / 1e6 : conditions_.slowdown * cpu;
    const double repaid = std::min(earlier_credit_, most_repaid * due);
    earlier_credit_ -= repaid;
    return owed_ = std::max(owed_ + due - repaid - wall, -most_credit);
  }

  // A sleep always lasts a little too long, so the next one is shortened.
  void slept(double seconds) { owed_ -= seconds; }

  // Each order is timed by itself, so what earlier ones overslept is made up for slowly. Otherwise
  // a thin stripe could skip all its sleeps, and the host would take its node for a very fast one.
  void begin_order() {
    earlier_credit_ = std::clamp(earlier_credit_ - std::exchange(owed_, 0), 0.0, most_credit);
  }

 private:
  static constexpr double most_credit = 0.005;  // seconds
  static constexpr double most_repaid = 0.1;    // of the time that is due

  Conditions conditions_;
  double owed_ = 0;
  double earlier_credit_ = 0;
};

}  // namespace ising
