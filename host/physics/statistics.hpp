// Averages with error bars, and the reasons to distrust them. README.md explains the method.
#pragma once

#include <map>
#include <optional>

#include "host/physics/parameters.hpp"

namespace ising {

inline std::optional<double> if_finite(double number) {
  return std::isfinite(number) ? std::optional(number) : std::nullopt;
}

// A part is empty where the data cannot give it.
struct Estimate {
  std::optional<double> mean;
  std::optional<double> error = {};
  std::optional<double> tau = {};  // in sweeps: 1/2 + the sum of the autocorrelation over lags >= 1
  double one_event = 0;            // the effect of one more rare fluctuation
  double with_cumulant = 0;        // the correlation of their errors

  bool tau_is_unresolved = false;  // it is below the sweeps between two measurements
  bool too_short = false;          // the run is, for this error to be trusted
  bool feels_start = false;        // the first measurements shift it

  // The decimal places that show two digits of the error, but no more than `most`.
  std::optional<int> places(int most) const;
};

struct Statistics {
  std::map<std::string, Estimate> estimates;  // by the observables' keys
  std::int64_t measurements = 0;              // in the averages
  std::int64_t thermalization = 0;            // the sweeps before those
  Values origin = {};                         // these two as in Averages, if it is to be pooled
  Values sums = {};

  double sweeps_needed = 0;               // in all, if the run is too short
  bool settled = true;                    // its start was over within its first half
  std::optional<bool> starts_agree = {};  // if a scout has compared them

  const Estimate& operator[](const std::string& key) const;  // an empty one if there is none
  bool too_short() const;
  bool feels_start() const;
};

Statistics analyse(const BinnedSeries& series, const Physics& physics);

}  // namespace ising
