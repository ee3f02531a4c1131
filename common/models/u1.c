// U(1) lattice gauge theory in two dimensions, with Wilson's action at beta = 1 / T. A site holds
// the angles of the two links that lead away from it. A large lattice has the mean plaquette
// I_1(beta) / I_0(beta).
#include "model.h"

LATTICE(
    2, struct { float x, y; });
#define PHASES 2  // first the links along x, then those along y

static float any_angle(place at) { return (float)(2 * M_PI * uniform(at)); }

site cold_start(place at) { return (site){0, 0}; }
site hot_start(place at) {
  const float x = any_angle(at);
  return (site){x, any_angle(at)};
}

// The angle round the square whose lowest corner is that many steps away.
static float square(place at, int dx, int dy) {
  return near(at, dx, dy).x + near(at, dx + 1, dy).y - near(at, dx, dy + 1).x - near(at, dx, dy).y;
}

// A link goes forwards round one square, and backwards round another.
site update(place at) {
  const bool is_x = phase(at) == 0;
  const float forwards = is_x ? square(at, 0, 0) : square(at, -1, 0);
  const float backwards = is_x ? square(at, 0, -1) : square(at, 0, 0);
  const float old = is_x ? here(at).x : here(at).y;
  const float proposed = any_angle(at);
  const float turn = proposed - old;
  const float cost =
      cosf(forwards) + cosf(backwards) - cosf(forwards + turn) - cosf(backwards - turn);
  const float angle = metropolis(at, cost) ? proposed : old;
  return is_x ? (site){angle, here(at).y} : (site){here(at).x, angle};
}

SUMS(squares);

void measure(place at) { add(at, squares, cosf(square(at, 0, 0))); }

MEASURED(plaquette, total(squares) / N);
DERIVED(specific_heat, variance(plaquette) * N / (T * T));
