// The loops over a chunk's sites. The host compiles this after a model's file, so that the model's
// functions become the bodies of the loops.
#ifdef __clang__
#pragma clang attribute pop
#endif

#ifndef PHASES
#define PHASES 1
#endif
_Static_assert(DIMENSIONS >= 2 && DIMENSIONS <= 4, "LATTICE takes 2, 3 or 4 dimensions");
_Static_assert(PHASES >= 1 && PHASES <= 64, "PHASES is from 1 to 64");
_Static_assert(_Alignof(site) <= 16, "a site may be aligned to at most 16 bytes");

// No site of a chunk is a neighbour of another.
#ifdef __clang__
#define ISING_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#define ISING_WALK ISING_INLINE
#else
#define ISING_INDEPENDENT _Pragma("GCC ivdep")
#define ISING_WALK static inline  // `flatten` would not look into one that is always inlined
#endif

// The loop asks for every column. A call that is declared const is dropped if its result is not
// used, so the worker makes only those that the model reads.
__attribute__((const, noinline)) static const void* ising_ask(const struct ising_chunk* ising_chunk,
                                                              enum ising_column ising_kind,
                                                              int ising_number) {
  return ising_chunk->column(ising_chunk, ising_kind, ising_number);
}

#define ISING_COLUMNS(type, columns, kind, count)                                                 \
  const type* columns[count];                                                                     \
  _Pragma("GCC unroll 81") for (int ising_k = 0; ising_k < (count); ++ising_k) columns[ising_k] = \
      ising_task == ising_starting && (kind) == ising_neighbour                                   \
          ? 0                                                                                     \
          : ising_ask(ising_chunk, kind, ising_k)

ISING_WALK void ising_walk_over(struct ising_chunk* ising_chunk, site* restrict ising_sites,
                                enum ising_task ising_task, int ising_phase) {
  ISING_COLUMNS(void, ising_near, ising_neighbour, DIMENSIONS == 2 ? 9 : DIMENSIONS == 3 ? 27 : 81);
  ISING_COLUMNS(int32_t, ising_axes, ising_coordinate, DIMENSIONS);
  ISING_COLUMNS(uint32_t, ising_draws, ising_draw, ising_early_draws);
  struct ising_sum ising_sums[ising_number_of_SUMS] = {{0}};
  int ising_worst = 0;
  int ising_nan = 0;
  const int ising_count = ising_chunk->count;
  ISING_INDEPENDENT for (int ising_i = 0; ising_i < ising_count; ++ising_i) {
    __typeof__(*(place)0) ising_at = {ising_chunk,
                                      ising_sites + ising_i,
                                      ising_near,
                                      ising_axes,
                                      ising_draws,
                                      ising_sums,
                                      ising_task,
                                      ising_number_of_SUMS,
                                      ising_phase,
                                      ising_i,
                                      0,
                                      0,
                                      0};
    if (ising_task == ising_measuring) {
      measure(&ising_at);
    } else if (ising_task == ising_updating) {
      ising_sites[ising_i] = update(&ising_at);
    } else {
      ising_sites[ising_i] = (ising_phase ? hot_start : cold_start)(&ising_at);
    }
    ising_worst = ising_at.misuse > ising_worst ? ising_at.misuse : ising_worst;
    ising_nan |= ising_at.cost_is_nan;
  }
  ising_chunk->misuse = ising_worst;
  ising_chunk->cost_is_nan = ising_nan;
  if (ising_task != ising_measuring) return;
#pragma GCC unroll 32
  for (int ising_k = 0; ising_k < ising_number_of_SUMS; ++ising_k)
    ising_chunk->sums[ising_k] = ising_sums[ising_k];
}

// A loop of its own for each of the first phases makes phase() a constant in it.
ISING_WALK void ising_update_all(struct ising_chunk* ising_chunk, site* restrict ising_sites) {
  const int ising_phase = ising_chunk->phase;
  if (PHASES == 1 || ising_phase == 0) {
    ising_walk_over(ising_chunk, ising_sites, ising_updating, 0);
  } else if (PHASES == 2 || ising_phase == 1) {
    ising_walk_over(ising_chunk, ising_sites, ising_updating, 1);
  } else if (PHASES == 3 || ising_phase == 2) {
    ising_walk_over(ising_chunk, ising_sites, ising_updating, 2);
  } else {
    ising_walk_over(ising_chunk, ising_sites, ising_updating, PHASES == 4 ? 3 : ising_phase);
  }
}

// The target has no fused multiply-add, so both forms round alike.
#ifdef __x86_64__
#define ISING_WIDE __attribute__((flatten, target("avx2")))
#else
#define ISING_WIDE __attribute__((flatten))
#endif

#define ISING_WALKS(attributes, form)                                            \
  attributes static void ising_update_##form(struct ising_chunk* ising_chunk) {  \
    ising_update_all(ising_chunk, ising_chunk->sites);                           \
  }                                                                              \
  attributes static void ising_measure_##form(struct ising_chunk* ising_chunk) { \
    ising_walk_over(ising_chunk, ising_chunk->sites, ising_measuring, 0);        \
  }
ISING_WALKS(__attribute__((flatten)), plainly)
ISING_WALKS(ISING_WIDE, widely)

static void ising_start_cold(struct ising_chunk* ising_chunk) {
  ising_walk_over(ising_chunk, ising_chunk->sites, ising_starting, 0);
}
static void ising_start_hot(struct ising_chunk* ising_chunk) {
  ising_walk_over(ising_chunk, ising_chunk->sites, ising_starting, 1);
}
static double ising_shade(const void* ising_one) { return shade(*(const site*)ising_one); }

// A function that the model has left out has the address 0.
#define ISING_HAS(function) ((void (*volatile)(void)){(void (*)(void))(function)} != 0)

static void ising_prepare(double ising_temperature, const int64_t* ising_all) {
  T = ising_temperature;
  N = 1;
  for (int ising_axis = 0; ising_axis < DIMENSIONS; ++ising_axis)
    N *= ising_sides[ising_axis] = (int)ising_all[ising_axis];
  if (ISING_HAS(prepare)) prepare();
}

__attribute__((constructor)) static void ising_enter(void) {
  ising_model.dimensions = DIMENSIONS;
  ising_model.site_bytes = sizeof(site);
  ising_model.phases = PHASES;
  ising_model.sums = ising_number_of_SUMS;
  ising_model.sum_names = ising_sum_names;
  ising_model.prepare = ising_prepare;
  ising_model.shade = ISING_HAS(shade) ? ising_shade : 0;
  ising_model.hot_start = ISING_HAS(hot_start) ? ising_start_hot : 0;
  ising_model.cold_start = ising_start_cold;
  ising_model.update[0] = ising_update_plainly;
  ising_model.update[1] = ising_update_widely;
  ising_model.measure[0] = ising_measure_plainly;
  ising_model.measure[1] = ising_measure_widely;
}
