// The quantities that a run estimates. The report, the JSON and a scan's tables follow this list.
#pragma once

#include <array>
#include <cmath>

#include "host/physics/bins.hpp"
#include "host/physics/exact_solution.hpp"

namespace ising {

// Averages over some measurements of the totals E and M, on n spins at temperature t.
struct Averages {
  Moments sums;
  Totals origin;
  double n = 0;
  double t = 0;

  double e() const { return static_cast<double>(origin.energy) + sums.e / sums.count; }
  double m() const { return static_cast<double>(origin.magnetization) + sums.m / sums.count; }
  double variance_e() const { return variance(sums.e, sums.e2); }
  double variance_m() const { return variance(sums.m, sums.m2); }
  double m2() const {
    const auto m0 = static_cast<double>(origin.magnetization);
    return m0 * m0 + (2 * m0 * sums.m + sums.m2) / sums.count;
  }
  double m4() const { return sums.m4 / sums.count; }

 private:
  // Of one measurement there is no telling.
  double variance(double sum, double sum_of_squares) const {
    const double mean = sum / sums.count;
    return sums.count < 2 ? NAN : std::max(0.0, sum_of_squares / sums.count - mean * mean);
  }
};

struct Observable {
  using Formula = double (*)(const Averages&);

  const char* key;      // in the JSON and the CSV
  const char* name;     // in the report and in warnings
  const char* heading;  // in a scan's printed table
  Formula value;
  Formula variance = nullptr;  // of one measurement; only a plain average has that, and so a tau
  double Exact::*exact = nullptr;

  bool has_tau() const { return variance != nullptr; }
};

inline constexpr std::array observables{
    Observable{"energy", "energy", "energy", [](const Averages& a) { return a.e() / a.n; },
               [](const Averages& a) { return a.variance_e() / a.n / a.n; }, &Exact::energy},
    Observable{"abs_magnetization", "|m|", "|m|", [](const Averages& a) { return a.m() / a.n; },
               [](const Averages& a) { return a.variance_m() / a.n / a.n; }},
    Observable{"specific_heat", "specific heat", "specific heat",
               [](const Averages& a) { return a.variance_e() / a.n / a.t / a.t; }, nullptr,
               &Exact::specific_heat},
    Observable{"susceptibility", "susceptibility", "susceptibility",
               [](const Averages& a) { return a.variance_m() / a.n / a.t; }},
    Observable{"binder", "Binder cumulant", "Binder",
               [](const Averages& a) { return 1 - a.m4() / (3 * a.m2() * a.m2()); }},
};

}  // namespace ising
