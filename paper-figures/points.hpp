// From runs to the points of the figures. A point is the median of its repeats, and its bar runs
// from the least to the greatest. Nothing is fitted, smoothed or dropped.
#pragma once

#include <optional>

#include "paper-figures/sample.hpp"

namespace ising {

struct Point {
  std::string series;
  Sample first;  // of its runs
  double measured_h = 0;
  double x = 0;
  double value = 0;
  double low = 0;
  double high = 0;
  int repeats = 0;
  double unit = 1;                       // the MUps that a value of 1 stands for
  std::optional<double> predicted = {};  // by the model with communication
};

using Points = std::vector<Point>;  // by series, size and nominal value

// The n_resize that figure 2 shows, fixed beforehand.
constexpr const char* shown_period = "8";

// Figure 2: dt^P / dt. Fixed rates give dt^P exactly; otherwise it is that of the same repeat's
// unloaded, unbalanced run.
Points relative_rates(const Samples& samples);

// The same on a shared CPU, where the unbalanced run's first node gives dt^P.
Points shared_rates(const Samples& samples);

// Figures 3 and 4.
Points rates(const Samples& samples, double size);

// Figures 5 and 7: the rate over that of the same repeat's unbalanced run under the same load. That
// run also gives H and the work per exchange, which balancing would disturb.
Points speedups_by_h(const Samples& samples);
Points speedups_by_work(const Samples& samples);

// Figure 8: the observables at one size, and Binder's cumulant at all. Protocol 1 has single
// runs, without the cumulant.
constexpr double physics_size = 64;
Points physics_points(const Samples& samples);

// Where the cumulants of the largest sizes cross, as ising-host has found it: x is the temperature.
std::optional<Point> binder_crossing(const Samples& samples);

// Figure 10: the rate as a share of the nodes' summed rates, against their number.
Points scaling_points(const Samples& samples);

// Figure 11: the rate of whole runs as a share of eq. (16)'s, against n_resize.
Points period_points(const Samples& samples);

// Figure 12: the rate of whole runs as a share of the summed rates, against the sweeps between two
// changes of load.
Points moving_points(const Samples& samples);

// The dashed curves of figures 2 to 4 and 11: the model with communication, for the same series.
std::string model_curves_csv(const Samples& samples, const Points& points);

// With `repeat` < 0, over all repeats. 0 without runs.
double best_period(const Samples& samples, double size, double repeat = -1);

std::vector<double> sizes_of(const Samples& samples);

std::string points_csv(const Points& points);

}  // namespace ising
