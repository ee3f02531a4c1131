// ARS-7 for a vector of blocks, at five AES rounds a plane instead of seven.
//
// The planes of a block differ in one byte of the counter, byte 3. Round 1 mixes it with bytes 4, 9
// and 14 into one column, and round 2 is a sum of terms that each depend on one byte. So after two
// rounds plane k differs from plane 0 by an amount that depends only on k and on those three bytes:
// the low byte of y, and two bytes of the half-sweep that change every 256 half-sweeps at most.
// These differences are kept in a table, and each plane starts at round 3.
#if defined(ISING_VECTOR_RANDOM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISING_VECTOR_RANDOM_INL
#undef ISING_VECTOR_RANDOM_INL
#else
#define ISING_VECTOR_RANDOM_INL
#endif

#include <array>
#include <vector>

#include "worker/kernels/vector_aes-inl.hpp"
#include "worker/kernels/vector_walk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ising::HWY_NAMESPACE {

constexpr int padded_planes = planes + 4;  // a kernel may draw a few planes past the last

// The table has a line for each plane, with the difference of each low byte of y in turn. A line
// wraps round for as far as a pattern that begins near its end can reach.
constexpr std::int64_t table_rows = 256;
constexpr std::int64_t table_line = 2 * (table_rows + most_pattern_rows + 4);  // words

template <class Aes>
class VectorRandom {
 public:
  explicit VectorRandom(const Model& model)
      : keys_(round_keys(model.seed, Purpose::update)), height_(model.lattice.height) {
    for (int round = 0; round <= ars_rounds; ++round) keys_[round] = Aes::key(round, keys_[round]);
  }

  // The random numbers of one half-sweep. It is a small value, which a kernel can keep in
  // registers.
  class InHalfSweep {
   public:
    HWY_INLINE InHalfSweep(const VectorRandom& all, std::uint64_t half_sweep) : table_(all.table_) {
#pragma GCC unroll 8
      for (int round = 0; round <= ars_rounds; ++round) {
        keys_[round] =
            BitCast(d, LoadDup128(Repartition<std::uint32_t, D>(), all.keys_[round].data()));
      }
      keys_[0] = Xor(keys_[0], OddEven(Set(d, half_sweep), Zero(d)));
    }

    // Plane 0 after two rounds, for the counters of half-sweep 0.
    HWY_INLINE V start(V counters) const {
      const auto state = Aes::open(Aes::enter(Xor(counters, keys_[0])));
      return Aes::close(Aes::round(2, Aes::round(1, state, keys_[1]), keys_[2]));
    }

    // These two are for a vector at `place`, in a pattern that begins with row y.
    HWY_INLINE V start(const Place& place, std::int64_t y) const {
      return start(Load(d, place.counters.data()) +
                   OddEven(Zero(d), Set(d, static_cast<Word>(y) << 32)));
    }
    HWY_INLINE const Word* differences(const Place& place, std::int64_t y) const {
      return table_ + 2 * ((y & (table_rows - 1)) + place.row);
    }

    HWY_INLINE V key() const { return keys_[ars_rounds]; }

    // Calls use(plane, digits) for `count` planes from `first` on, in order. The last round adds
    // last_key(plane), so whatever that differs from key() by is added to the digits for free.
    //
    // The planes go through the rounds as on an assembly line, a few abreast. Taken
    // one after another, their rounds would wait for each other in the CPU's queues and clog them.
    template <int count, int abreast, Place::Kind kind>
    HWY_INLINE void draw(V start, const Word* differences, const Place& place, std::int64_t first,
                         auto&& last_key, auto&& use) const {
      constexpr int stages = ars_rounds;  // the difference, rounds 3 to 7, and the use
      const V next_row = Xor(Load(d, place.odd.data()), Set(d, place.odd[0]));
      std::array<decltype(Aes::open(start)), count> states{};
#pragma GCC unroll 32
      for (int step = 0; step < (count - 1) / abreast + stages; ++step) {
#pragma GCC unroll 16
        for (int i = 0; i < count; ++i) {
          const int stage = step - i / abreast;
          if (stage < 0 || stage >= stages) continue;
          if (stage == stages - 1) {
            use(first + i, Aes::close(states[i]));
          } else if (stage > 0) {
            const int round = stage + 2;
            pin(states[i] = Aes::round(round, states[i],
                                       round < ars_rounds ? keys_[round] : last_key(first + i)));
          } else {
            const V added = difference<kind>(differences + table_line * (first + i), next_row);
            pin(states[i] = Aes::open(Xor(start, added)));
          }
        }
      }
    }

   private:
    // Gives each block the difference of its own row.
    template <Place::Kind kind>
    static HWY_INLINE V difference(const Word* line, V next_row) {
      if constexpr (kind == Place::row_per_block) return LoadU(d, line);
      if constexpr (kind == Place::two_rows)
        return select(next_row, LoadDup128(d, line + 2), LoadDup128(d, line));
      return LoadDup128(d, line);
    }

    const Word* table_;
    std::array<V, ars_rounds + 1> keys_{};  // the first has the half-sweep added to it
  };

  HWY_INLINE InHalfSweep in(std::uint64_t half_sweep) {
    if (era_ != half_sweep >> 8) renew(half_sweep);
    return {*this, half_sweep};
  }

 private:
  HWY_NOINLINE void renew(std::uint64_t half_sweep) {
    const InHalfSweep random(*this, half_sweep);
    for (std::int64_t y = 0; y < table_line / 2; y += blocks_per_vector) {
      if (y >= height_ && y < table_rows) continue;
      const V rows = OddEven(Zero(d), ShiftLeft<31>(Iota(d, static_cast<Word>(2 * y))));
      const V plane_zero = random.start(rows);
      for (int plane = 0; plane < padded_planes; ++plane) {
        const V counters = rows + OddEven(Zero(d), Set(d, half_of(counter(0, plane, 0, 0), 0)));
        Store(Xor(random.start(counters), plane_zero), d, table_ + table_line * plane + 2 * y);
      }
    }
    era_ = half_sweep >> 8;
  }

  RoundKeys keys_;
  std::int64_t height_;
  std::uint64_t era_ = ~std::uint64_t{0};  // the table is for the half-sweeps h with h >> 8 = era
  HWY_ALIGN Word table_[table_line * padded_planes]{};
};

}  // namespace ising::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
