// The XY model on a square lattice: a site is a unit vector in a plane, and each pair of neighbours
// has minus their scalar product as its energy. The Kosterlitz-Thouless transition is near 0.893.
#include "model.h"

LATTICE(
    2, struct { float x, y; });

static site direction(float angle) { return (site){cosf(angle), sinf(angle)}; }
static float dot(site a, site b) { return a.x * b.x + a.y * b.y; }

site cold_start(place at) { return direction(0); }
site hot_start(place at) { return direction((float)(2 * M_PI * uniform(at))); }
double shade(site s) { return (1 + s.x) / 2; }

site update(place at) {
  site around = {0, 0};
  for (int axis = 0; axis < 2; ++axis) {
    around.x += ahead(at, axis).x + behind(at, axis).x;
    around.y += ahead(at, axis).y + behind(at, axis).y;
  }
  const site old = here(at);
  const site proposed = direction((float)(2 * M_PI * uniform(at)));
  const bool is_accepted = metropolis(at, dot(old, around) - dot(proposed, around));
  return (site){is_accepted ? proposed.x : old.x, is_accepted ? proposed.y : old.y};
}

// The last four are the Fourier sum of the longest wave along the first axis.
SUMS(bonds, mx, my, x_cos, x_sin, y_cos, y_sin);

void measure(place at) {
  const site s = here(at);
  const site wave = direction((float)(2 * M_PI / side(0)) * coordinate(at, 0));
  add(at, bonds, dot(s, ahead(at, 0)) + dot(s, ahead(at, 1)));
  add(at, mx, s.x);
  add(at, my, s.y);
  add(at, x_cos, s.x * wave.x);
  add(at, x_sin, s.x * wave.y);
  add(at, y_cos, s.y * wave.x);
  add(at, y_sin, s.y * wave.y);
}

#define SQUARED(a, b) (pow(total(a), 2) + pow(total(b), 2))

MEASURED(energy, -total(bonds) / N);
MEASURED(abs_magnetization, sqrt(SQUARED(mx, my)) / N);
MEASURED(longest_wave, sqrt(SQUARED(x_cos, x_sin) + SQUARED(y_cos, y_sin)) / N);
DERIVED(specific_heat, variance(energy) * N / (T * T));
DERIVED(susceptibility, variance(abs_magnetization) * N / T);
DERIVED(binder, 1 - mean4(abs_magnetization) / (3 * pow(mean2(abs_magnetization), 2)));
DERIVED(correlation_length,
        sqrt(mean2(abs_magnetization) / mean2(longest_wave) - 1) / (2 * sin(M_PI / side(0))));
