// A balancer turns measured times into stripe heights. It sees nothing else: no PVM, no clock, and
// none of the settings that make a node slow.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "host/balance/estimates.hpp"
#include "host/balance/performance_model.hpp"
#include "host/balance/period.hpp"
#include "host/support/schedule.hpp"

namespace ising {

enum class Balance { off, paper, adaptive };

constexpr std::array balance_names{"off", "paper", "adaptive"};
inline const char* name_of(Balance balance) { return balance_names[static_cast<int>(balance)]; }

// An empty optional means "auto".
struct BalanceSettings {
  Balance mode = Balance::adaptive;
  std::optional<std::int64_t> resize_every;  // n_resize
  std::optional<double> epsilon;
  std::optional<std::int64_t> halo;
  Heights stripes;
  Schedule<std::int64_t> resize_at;
};

// What a resize would start from. Workers may already have their next sweeps, so a period can be
// older than the last resize.
struct Outlook {
  Partition partition;
  std::int64_t sweeps_left = 0;
  Heights most_rows = {};                // that each worker can hold; empty for no limit
  const Estimates* estimates = nullptr;  // which only `adaptive` reads
};

struct Measurement {
  std::vector<double> seconds = {};          // delta t_i, by this balancer's clock
  Powers powers = {};                        // P_i; empty if the times were too short to tell
  Outlook outlook = {Partition(Heights{})};  // the stripes that they are to change
  double sweeps = 0;                         // that were timed
};

// What the model says of a resize.
struct Forecast {
  SweepTime now;
  SweepTime next;
  double gain = 0;    // seconds a sweep, cautiously
  double sweeps = 0;  // for which that will last
  double cost = 0;    // seconds

  double surplus() const { return gain * sweeps - cost; }
};

struct Verdict {
  Heights heights;  // L_i for t_MC + 1, whether taken or not
  bool resize = false;
  std::string reason;
  bool forced = false;  // by the user, and no balancer's
  std::optional<Forecast> forecast = {};
};

struct Decision : Measurement, Verdict {};

// A decision is these three steps, in this order. Each is given all that it needs of the last.
class Balancer {
 public:
  virtual ~Balancer() = default;

  // Before any sweep, in place of the equal stripes of `outlook`.
  virtual Heights first_heights(const Outlook& outlook) const {
    return outlook.partition.heights();
  }

  virtual Measurement measure(const Period& period, const Outlook& outlook) const = 0;  // eq. (18)
  virtual Heights new_heights(const Measurement& measured) const = 0;  // eqs. (19), (20)
  virtual Verdict test(const Measurement& measured, const Heights& proposed) const = 0;  // eq. (21)

  // Between two decisions: stripes without a worker that has fallen far behind, if it should go.
  virtual std::optional<Verdict> relieve(int /*worker*/, const Outlook& /*outlook*/) const {
    return {};
  }
};

// Eqs. (18) to (21) on wall-clock times. Without an epsilon it only measures: --balance off.
std::unique_ptr<Balancer> make_paper_balancer(std::optional<double> epsilon);

// With an epsilon, it also asks eq. (21) of every resize that neither parks nor recalls a worker.
std::unique_ptr<Balancer> make_adaptive_balancer(std::optional<double> epsilon);

inline std::unique_ptr<Balancer> make_balancer(const BalanceSettings& settings) {
  if (settings.mode == Balance::adaptive) return make_adaptive_balancer(settings.epsilon);
  return make_paper_balancer(settings.mode == Balance::off ? std::nullopt : settings.epsilon);
}

}  // namespace ising
