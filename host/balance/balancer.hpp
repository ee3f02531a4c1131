// A balancer turns measured times into stripe heights. It sees nothing else: no PVM, no clock, and
// none of the settings that make a node slow.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "host/balance/performance_model.hpp"
#include "host/balance/period.hpp"

namespace ising {

struct Decision {
  std::vector<double> seconds;  // delta t_i, by this balancer's clock
  Powers powers;                // P_i; empty if the times were too short to tell
  Heights heights;              // L_i for t_MC + 1, whether taken or not
  bool resize = false;
  std::string reason;
};

// What a resize would start from. Workers may already have their next sweeps, so a period can be
// older than the last resize.
struct Outlook {
  Partition partition;
  std::int64_t sweeps_left = 0;
};

class Balancer {
 public:
  virtual ~Balancer() = default;

  virtual Decision decide(const Period& period, const Outlook& outlook) = 0;

  // A parked worker's times for a probe.
  virtual void probed(int /*worker*/, const Times& /*times*/) {}
};

// Eqs. (18) to (21) on wall-clock times. Without an epsilon it only measures: --balance off.
std::unique_ptr<Balancer> make_paper_balancer(std::optional<double> epsilon);

// With an epsilon, it also asks eq. (21) of every resize that neither parks nor recalls a worker.
std::unique_ptr<Balancer> make_adaptive_balancer(std::optional<double> epsilon);

}  // namespace ising
