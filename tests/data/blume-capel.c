#include "model.h"

LATTICE(2, signed char);
PARAMETER(float, d, 0, -100, 100);

site cold_start(place at) { return 1; }
site hot_start(place at) { return (int)(3 * uniform(at)) - 1; }

site update(place at) {
  const site old = here(at);
  const site proposed = (int)(3 * uniform(at)) - 1;
  const int around = ahead(at, 0) + behind(at, 0) + ahead(at, 1) + behind(at, 1);
  const float cost = (old - proposed) * around + d * (proposed * proposed - old * old);
  return metropolis(at, cost) ? proposed : old;
}

SUMS(bonds, spins, squares, fourths);

void measure(place at) {
  add(at, bonds, here(at) * (ahead(at, 0) + ahead(at, 1)));
  add(at, spins, here(at));
  add(at, squares, here(at) * here(at));
  if (T > 1e6) add(at, fourths, pow(gaussian(at), 4));
}

MEASURED(energy, (d * total(squares) - total(bonds)) / N);
MEASURED(abs_magnetization, fabs(total(spins)) / N);
MEASURED(vacancies, 1 - total(squares) / N);
MEASURED(noise, total(fourths) / N);
