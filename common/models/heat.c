// Not a Monte Carlo model but a solver, as in the paper's last paragraph: the steady temperature of
// a plate, by over-relaxation. The last row is held at half a sine wave, and the other edges at 0.
// With x and y in units of the width, and a plate of height a, the solution is
// sin(pi x) sinh(pi y) / sinh(pi a). T plays no part.
#include "model.h"

LATTICE(2, double);
PARAMETER(double, omega, 1.9, 1, 1.9999);  // 1 is Gauss-Seidel; about 2 - 6 / size is quickest

static double length(place at, int axis) { return coordinate(at, axis) / (side(0) - 1.0); }

static bool is_edge(place at, int axis) {
  const int position = coordinate(at, axis);
  return (position == 0) | (position == side(axis) - 1);
}

site cold_start(place at) {
  return coordinate(at, 1) == side(1) - 1 ? sin(M_PI * length(at, 0)) : 0;
}
double shade(site s) { return s; }

// How far a site is below the mean of its neighbours.
static double lack(place at) {
  const double around = ahead(at, 0) + behind(at, 0) + ahead(at, 1) + behind(at, 1);
  const bool is_held = is_edge(at, 0) | is_edge(at, 1);
  return !is_held * (around / 4 - here(at));
}

site update(place at) { return here(at) + omega * lack(at); }

SUMS(heat, lacking);

void measure(place at) {
  add(at, heat, here(at));
  add(at, lacking, fabs(lack(at)));
}

MEASURED(mean_temperature, total(heat) / N);
MEASURED(residual, total(lacking) / N);
