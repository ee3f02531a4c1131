// The Potts model on a square lattice: a site has one of q states, and each pair of equal
// neighbours has the energy -1. T_c is 1 / ln(1 + sqrt q). Above q = 4 that transition is of first
// order.
#include "model.h"

LATTICE(2, unsigned char);
PARAMETER(int, q, 3, 2, 256);

site cold_start(place at) { return 0; }
site hot_start(place at) { return (site)(q * uniform(at)); }
double shade(site s) { return s / (q - 1.0); }

static int equal_neighbours(place at, site s) {
  int count = 0;
  for (int axis = 0; axis < 2; ++axis) count += (ahead(at, axis) == s) + (behind(at, axis) == s);
  return count;
}

// It may propose the state that the site has. With q = 2, always proposing the other would leave
// some states of a small lattice out of reach.
site update(place at) {
  const site old = here(at);
  const site proposed = (site)(q * uniform(at));
  const int cost = equal_neighbours(at, old) - equal_neighbours(at, proposed);
  return metropolis(at, cost) ? proposed : old;
}

// The magnetization takes the states as q directions in a plane.
SUMS(bonds, along, across);

void measure(place at) {
  const float angle = (float)(2 * M_PI / q) * here(at);
  add(at, bonds, (ahead(at, 0) == here(at)) + (ahead(at, 1) == here(at)));
  add(at, along, cosf(angle));
  add(at, across, sinf(angle));
}

MEASURED(energy, -total(bonds) / N);
MEASURED(abs_magnetization, sqrt(pow(total(along), 2) + pow(total(across), 2)) / N);
DERIVED(specific_heat, variance(energy) * N / (T * T));
DERIVED(susceptibility, variance(abs_magnetization) * N / T);
DERIVED(binder, 1 - mean4(abs_magnetization) / (3 * pow(mean2(abs_magnetization), 2)));
