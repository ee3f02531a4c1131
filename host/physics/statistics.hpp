// Averages with error bars that allow for autocorrelation.
//
// Bins are merged until each is long against the autocorrelation time, which makes them nearly
// independent. The errors are then the jackknife's, which also serves functions of several
// averages.
#pragma once

#include <optional>

#include "host/physics/bins.hpp"
#include "host/physics/parameters.hpp"

namespace ising {

// A part is empty where the data cannot give it.
struct Estimate {
  std::optional<double> mean;
  std::optional<double> error;
  std::optional<double> tau;  // in sweeps: 1/2 + the sum of the autocorrelation over lags >= 1

  // The decimal places that show two digits of the error, but no more than `most`.
  std::optional<int> places(int most) const;
};

// Per spin, with e = E/N and m = M/N.
struct Observables {
  Estimate energy;
  Estimate abs_magnetization;
  Estimate specific_heat;   // N (<e^2> - <e>^2) / T^2
  Estimate susceptibility;  // N (<m^2> - <|m|>^2) / T
  Estimate binder;          // 1 - <m^4> / (3 <m^2>^2)

  std::int64_t measurements = 0;
  bool too_short = false;  // the bins could not be made long enough, so the errors are too small
  bool drifting = false;   // the first measurements disagree with the later ones
};

Observables analyse(const BinnedSeries& series, const Physics& physics);

// Whether the energy never changed, although in equilibrium it would have done so many times.
bool is_frozen(const Observables& observables, const Exact& exact, const Physics& physics);

// Whether the energy or the specific heat is further from the exact value than chance allows.
bool disagrees(const Observables& observables, const Exact& exact, const Physics& physics);

}  // namespace ising
