// The Ising model on a cubic lattice, in a field h. Without a field, T_c is 4.511523.
#include "model.h"

LATTICE(3, signed char);
PARAMETER(float, h, 0, -100, 100);

site cold_start(place at) { return h < 0 ? -1 : 1; }
site hot_start(place at) { return uniform(at) < 0.5 ? -1 : 1; }
double shade(site s) { return s > 0; }

site update(place at) {
  const site s = here(at);
  site around = 0;
  for (int axis = 0; axis < 3; ++axis) around += ahead(at, axis) + behind(at, axis);
  return metropolis(at, 2 * s * (around + h)) ? -s : s;
}

SUMS(bonds, spins);

void measure(place at) {
  add(at, bonds, here(at) * (ahead(at, 0) + ahead(at, 1) + ahead(at, 2)));
  add(at, spins, here(at));
}

MEASURED(energy, -(total(bonds) + h * total(spins)) / N);
MEASURED(abs_magnetization, fabs(total(spins)) / N);
DERIVED(specific_heat, variance(energy) * N / (T * T));
DERIVED(susceptibility, variance(abs_magnetization) * N / T);
DERIVED(binder, 1 - mean4(abs_magnetization) / (3 * pow(mean2(abs_magnetization), 2)));
