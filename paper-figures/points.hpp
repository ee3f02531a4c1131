// From runs to the points of the figures. A point is the median of its repeats, and its bar runs
// from the least to the greatest. Nothing is fitted, smoothed or dropped.
#pragma once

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
};

using Points = std::vector<Point>;  // by series, size and nominal value

double median(std::vector<double> values);

// The n_resize that figure 2 shows, fixed beforehand.
constexpr const char* shown_period = "2";

// Figure 2: the rate over that of the same repeat's unloaded, unbalanced run, which is dt^P / dt.
Points relative_rates(const Samples& samples);

// Figures 3 and 4.
Points rates(const Samples& samples, double size);

// Figures 5 and 7: the rate over that of the same repeat's unbalanced run under the same load. That
// run also gives H and the work per exchange, which balancing would disturb.
Points speedups_by_h(const Samples& samples);
Points speedups_by_work(const Samples& samples);

// Figure 8.
Points physics_points(const Samples& samples);

// The n_resize with the best geometric mean rate over all H. With `repeat` < 0, over all repeats.
std::string best_period(const Samples& samples, double size, double repeat = -1);

std::vector<double> sizes_of(const Samples& samples);

std::string points_csv(const Points& points);

}  // namespace ising
