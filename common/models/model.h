// The one header of a lattice model. README.md explains its names, and builds a model with them.
#ifndef ISING_MODEL_H
#define ISING_MODEL_H

#ifndef __clang_analyzer__
#pragma GCC system_header  // so that a compiler's messages are about the model alone
#endif

#include <stdbool.h>
#include <stdlib.h>

#include "engine/place.h"

// The model ---------------------------------------------------------------------------------------

// LATTICE(3, signed char) gives the number of dimensions, from 2 to 4, and the type of a `site`.
// The model defines the first three of these functions, and may define the others. If a sweep
// updates each site several times, it also has a line such as #define PHASES 2.
#define LATTICE(dimensions, ...)                                                        \
  typedef __VA_ARGS__ site;                                                             \
  site cold_start(place at);                                                            \
  site update(place at);                                                                \
  void measure(place at);                                                               \
  __attribute__((weak)) site hot_start(place at);                                       \
  __attribute__((weak)) void prepare(void);   /* once T and the parameters are known */ \
  __attribute__((weak)) double shade(site s); /* from 0, white, to 1, for --snapshot */ \
  enum { DIMENSIONS = (dimensions) }

// PARAMETER(int, q, 3, 2, 100) declares a variable that --set can change, with its default and its
// least and greatest value.
#define PARAMETER(type, name, usual, least, most) ISING_PARAMETER(type, name, usual, least, most)

// SUMS(bonds, spins) names what measure() adds up over the lattice.
#define SUMS(...)                                     \
  static const char ising_sum_names[] = #__VA_ARGS__; \
  enum { __VA_ARGS__, ising_number_of_SUMS }

// An observable that each lattice has. Its formula uses total().
#define MEASURED(name, formula) ISING_FORMULA(measured, ising_totals, name, formula)
#define total(sum) ising_totals[sum]

// An observable that is a formula of the averages of measured ones.
#define DERIVED(name, formula) ISING_FORMULA(derived, ising_averages, name, formula)
#define mean(name) ising_averages[4 * name##_as_a_measured_observable]
#define variance(name) ising_averages[4 * name##_as_a_measured_observable + 1]
#define mean2(name) ising_averages[4 * name##_as_a_measured_observable + 2]  // of its square
#define mean4(name) ising_averages[4 * name##_as_a_measured_observable + 3]  // of its fourth power

// The observables from which a scan takes T_c and the exponents. Without this line, they are
// binder, susceptibility and abs_magnetization.
#define SCALING(cumulant, susceptibility, order_parameter)       \
  __attribute__((constructor)) static void ising_scaling(void) { \
    ising_model.scaling[0] = #cumulant;                          \
    ising_model.scaling[1] = #susceptibility;                    \
    ising_model.scaling[2] = #order_parameter;                   \
  }                                                              \
  _Static_assert(1, "")

// The run -----------------------------------------------------------------------------------------

static double T;  // the temperature
static double N;  // the number of sites

ISING_INLINE int side(int axis) { return ising_sides[axis]; }

// One site ----------------------------------------------------------------------------------------

// What it holds, and what its neighbours do. near(at, 1, -1) takes a step of -1, 0 or 1 along each
// axis. The lattice wraps round.
#define here(at) near(at, 0)
#define ahead(at, axis) ISING_ALONG(at, axis, +)
#define behind(at, axis) ISING_ALONG(at, axis, -)
#define near(at, ...) ISING_SITE(at, __VA_ARGS__, 0, 0, 0, 0)

// From 0 to side(axis) - 1.
#define coordinate(at, axis) ising_position(at, axis, DIMENSIONS, __LINE__)

// From 0 to PHASES - 1.
ISING_INLINE int phase(place at) { return at->phase; }

// A new random number between 0 and 1. It is never either.
ISING_INLINE double uniform(place at) {
  return (int32_t)ising_random_bits(at) * 0x1p-32 + (0.5 + 0x1p-33);
}

// One from the normal distribution, with the mean 0 and the variance 1.
ISING_INLINE double gaussian(place at) {
  const double radius = sqrt(-2 * log(uniform(at)));
  return radius * cos(2 * M_PI * uniform(at));
}

// Whether to accept a change of the energy: true with the probability exp(-cost / T), or at most 1.
ISING_INLINE bool metropolis(place at, float cost) {
  return ising_accepts(at, cost * (float)(M_LOG2E / T));
}

// In measure(): adds this site's term to one of the SUMS.
#define add(at, sum, term) \
  _Generic((term) + 0, int : ising_add_whole, default : ising_add_real)(at, sum, term, __LINE__)

// The C library's numbers would depend on which worker asks.
#define ISING_NOT_RANDOM _Pragma("GCC error \"use uniform(at) for random numbers\"") 0
#define rand() ISING_NOT_RANDOM
#define random() ISING_NOT_RANDOM
#define drand48() ISING_NOT_RANDOM
#define lrand48() ISING_NOT_RANDOM

#endif
