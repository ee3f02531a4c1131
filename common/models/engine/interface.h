// What a compiled model and the programs know of each other. It is both C and C++.
#ifndef ISING_INTERFACE_H
#define ISING_INTERFACE_H

// NOLINTBEGIN(modernize-*)
#include <stdint.h>

enum {
  ising_early_draws = 8,  // random numbers of a site that are drawn for a whole chunk at once
  ising_most_names = 32,  // of each kind
};

// A column is an array with an entry for each site of a chunk: a neighbour, a coordinate, or a
// random number. The digits of a neighbour's number in base 3 are its steps, each plus one.
enum ising_column { ising_neighbour, ising_coordinate, ising_draw };

// A real number is summed as whole multiples of these two units, so that its order cannot matter.
enum { ising_coarse_bits = 8, ising_fine_bits = 48 };
struct ising_sum {
  int64_t coarse, fine;
  uint64_t changed_bits;  // above the lowest 52, they tell of NaN or of too large a term
  uint32_t wrapped;       // the sum of the whole terms, modulo 2^32
  int32_t millions;       // the same to the nearest 2^20 of each
};

enum ising_misuse { ising_too_far, ising_no_axis, ising_too_early, ising_no_sum, ising_misuses };

// Some sites that do not touch each other.
struct ising_chunk {
  const void* (*column)(const struct ising_chunk*, enum ising_column, int number);
  uint32_t (*late_draw)(const struct ising_chunk*, int number, int site);
  void* sites;
  int count;
  int phase;
  struct ising_sum* sums;

  int misuse;  // these two are answers; this one is a line times ising_misuses, plus the kind
  int cost_is_nan;
};

struct ising_parameter {
  const char* name;
  double usual, least, most;
  int is_whole;
  void (*set)(double);
};

// A measured one takes the totals. A derived one takes the mean, the variance, and the means of the
// second and fourth power of each measured one.
struct ising_formula {
  const char* name;
  double (*value)(const double*);
};

typedef void (*ising_walk)(struct ising_chunk*);

struct ising_model {
  int dimensions, site_bytes, phases, sums;
  const char* sum_names;  // with commas between them
  int parameter_count, measured_count, derived_count;
  struct ising_parameter parameters[ising_most_names];
  struct ising_formula measured[ising_most_names], derived[ising_most_names];

  void (*prepare)(double temperature, const int64_t* sides);
  double (*shade)(const void* site);  // these two may be null
  ising_walk hot_start;
  ising_walk cold_start;
  ising_walk update[2], measure[2];  // for any CPU, and for one with AVX2
  const char* scaling[3];            // null, or the observables that SCALING names
};
// NOLINTEND(modernize-*)

#endif
