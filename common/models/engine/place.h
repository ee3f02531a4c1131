// How the names of model.h reach a site's neighbours, its random numbers and the sums.
//
// Each of those is an entry of a column, which the worker makes when walk.c asks for it. So the
// loop over the sites works on plain arrays, and the compiler can vectorize it.
#ifndef ISING_PLACE_H
#define ISING_PLACE_H

#include "interface.h"
#include "maths.h"

enum ising_task { ising_starting, ising_updating, ising_measuring };

typedef struct {
  const struct ising_chunk* chunk;
  const void* own;
  const void* const* neighbours;
  const int32_t* const* coordinates;
  const uint32_t* const* draws;
  struct ising_sum* sums;
  enum ising_task task;
  int sum_count, phase, index, drawn, misuse, cost_is_nan;
} * place;

__attribute__((visibility("default"))) struct ising_model ising_model;
static int ising_sides[4];

ISING_INLINE int ising_allows(place at, int is_allowed, int line, enum ising_misuse kind) {
  if (!is_allowed) at->misuse = line * ising_misuses + (int)kind;
  return is_allowed;
}

ISING_INLINE const void* ising_site(place at, int dimensions, int bytes, int line, int a, int b,
                                    int c, int d) {
  const int distance = abs(a) | abs(b) | abs(c) | abs(d);
  const int middle = dimensions == 2 ? 4 : dimensions == 3 ? 13 : 40;
  if (!ising_allows(at, at->task != ising_starting, line, ising_too_early) ||
      !ising_allows(at, (dimensions > 2 || c == 0) && (dimensions > 3 || d == 0), line,
                    ising_no_axis) ||
      !ising_allows(at, distance <= 1, line, ising_too_far) || distance == 0)
    return at->own;
  return (const char*)at->neighbours[middle + a + 3 * b + 9 * c + 27 * d] + (long)at->index * bytes;
}

#define ISING_SITE(at, a, b, c, d, ...) \
  (*(const site*)ising_site(at, DIMENSIONS, sizeof(site), __LINE__, a, b, c, d))

ISING_INLINE int ising_step(int axis, int along) {
  return axis == along ? 1 : axis < 0 || axis > 3 ? 2 : 0;
}
#define ISING_ALONG(at, axis, sign)                                                            \
  ISING_SITE(at, sign ising_step(axis, 0), sign ising_step(axis, 1), sign ising_step(axis, 2), \
             sign ising_step(axis, 3), 0)

ISING_INLINE int ising_position(place at, int axis, int dimensions, int line) {
  return at->coordinates[ising_allows(at, axis >= 0 && axis < dimensions, line, ising_no_axis)
                             ? axis
                             : 0][at->index];
}

ISING_INLINE uint32_t ising_random_bits(place at) {
  const int number = at->drawn++;
  return number < ising_early_draws ? at->draws[number][at->index]
                                    : at->chunk->late_draw(at->chunk, number, at->index);
}

// With the probability 2^-y. Floats are in the order of their bits, which are quicker to compare.
ISING_INLINE int ising_accepts(place at, float y) {
  const int32_t most = (int32_t)ISING_FLOAT_BITS(100.F);
  int32_t bits = (int32_t)ISING_FLOAT_BITS(y);
  bits = bits > 0 ? bits : 0;
  bits = bits < most ? bits : most;
  at->cost_is_nan |= -(y != y);
  return (float)(int32_t)(ising_random_bits(at) >> 1 | 1) < ising_halvings(ISING_FLOAT(bits), 31);
}

ISING_INLINE struct ising_sum* ising_sum_at(place at, int sum, int line) {
  const int is_sum = at->task == ising_measuring && sum >= 0 && sum < at->sum_count;
  return at->sums + (ising_allows(at, is_sum, line, ising_no_sum) ? sum : 0);
}

// Narrow sums are quicker, and the compiler drops the second one if the terms are small.
ISING_INLINE void ising_add_whole(place at, int sum, int term, int line) {
  struct ising_sum* to = ising_sum_at(at, sum, line);
  to->wrapped += (uint32_t)term;
  to->millions += (int32_t)(((int64_t)term + (1 << 19)) >> 20);
}

// Adding an anchor rounds the term to a unit, and leaves the count of units in the lowest bits.
ISING_INLINE void ising_add_real(place at, int sum, double term, int line) {
  const double coarse_anchor = ISING_ROUND / (1LL << ising_coarse_bits);
  const double fine_anchor = ISING_ROUND / (1LL << ising_fine_bits);
  const double coarse = term + coarse_anchor;
  const double fine = term - (coarse - coarse_anchor) + fine_anchor;
  struct ising_sum* to = ising_sum_at(at, sum, line);
  to->coarse += (int64_t)(ISING_BITS(coarse) - ISING_BITS(coarse_anchor));
  to->fine += (int64_t)(ISING_BITS(fine) - ISING_BITS(fine_anchor));
  to->changed_bits |= ISING_BITS(coarse) ^ ISING_BITS(coarse_anchor);
}

// Each declaration enters itself into the model's tables when that is loaded, in the file's order.
#define ISING_ON_LOADING(name, number)                                                \
  _Static_assert((number) < ising_most_names, "too many parameters and observables"); \
  __attribute__((constructor(1000 + (number)))) static void name(void)

#define ISING_PARAMETER(type, name, usual, least, most)                                         \
  static type name;                                                                             \
  static void set_##name##_to(double ising_value) { name = (type)ising_value; }                 \
  ISING_ON_LOADING(enter_##name, __COUNTER__ / 2) {                                             \
    ising_model.parameters[ising_model.parameter_count++] =                                     \
        (struct ising_parameter){#name, usual, least, most, (type)0.5 != 0.5, set_##name##_to}; \
  }                                                                                             \
  _Static_assert(1, "")

#define ISING_FORMULA(kind, numbers, name, formula)                            \
  static int name##_as_a_##kind##_observable;                                  \
  static double formula_of_##name(const double* numbers) { return (formula); } \
  ISING_ON_LOADING(enter_formula_of_##name, __COUNTER__ / 2) {                 \
    name##_as_a_##kind##_observable = ising_model.kind##_count++;              \
    ising_model.kind[name##_as_a_##kind##_observable] =                        \
        (struct ising_formula){#name, formula_of_##name};                      \
  }                                                                            \
  _Static_assert(1, "")

// Its `flatten` inlines only the outermost calls.
#ifdef __clang__
#pragma clang attribute push(__attribute__((always_inline)), apply_to = function)
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

#endif
