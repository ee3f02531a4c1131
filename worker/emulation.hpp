// --slowdown and --node-rate: how long an emulated node sleeps after computing.
#pragma once

#include <algorithm>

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
    return owed_ = std::max(owed_ + due - wall, -most_credit);
  }

  // A sleep always lasts a little too long, so the next one is shortened.
  void slept(double seconds) { owed_ -= seconds; }

 private:
  static constexpr double most_credit = 0.005;  // seconds

  Conditions conditions_;
  double owed_ = 0;
};

}  // namespace ising
