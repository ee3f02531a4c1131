// Between the words of a row and the lists of its runs, in plain C++ and with AVX2.
//
// A loop over the set bits of a word ends when the CPU least expects it. So the quick forms have no
// such loop: they always write a little more than is needed.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "worker/kernels/bit_rows.hpp"
#include "worker/kernels/forest.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#define ISING_QUICK __attribute__((target("avx2,bmi,bmi2,popcnt")))
#endif

namespace ising::runs {

using bit_rows::Word;

// What one word of a row has of runs and of links, which are the bonds upwards that count.
struct Marks {
  Word begins;  // the sites at which a run starts
  Word begins_above;
  Word first_links;  // of their runs
  Word later_links;
};

// Some links, each with its own run and the one above. Runs count from 1, and 0 is the last one
// that started before these words.
struct Links {
  static constexpr std::int64_t most_words = 32;

  std::array<std::uint16_t, 64 * most_words + 8> own;
  std::array<std::uint16_t, 64 * most_words + 8> above;
  std::size_t count;
};

constexpr std::int64_t spare_labels = 64;  // that may be read or written past the last run's

struct Plain : bit_rows::Zipper {
  // Makes each run that begins in a word a root, with the coin of its first site.
  static void make_roots(Label* labels, std::uint64_t run, Word begins, Word coins) {
    for (; begins != 0; begins &= begins - 1, ++run)
      labels[run] = label_of(run, (coins & begins & ~(begins - 1)) != 0);
  }

  // The sites among `begins` whose runs are to be up.
  static Word up_runs(const Label* labels, Word begins) {
    Word up = 0;
    for (; begins != 0; begins &= begins - 1)
      up |= begins & ~(begins - 1) & (Word{0} - *labels++ % 2);
    return up;
  }

  // Returns how many runs start in these words, and above them.
  static std::array<int, 2> list(std::span<const Marks> words, Links& first, Links& later) {
    std::array<int, 2> runs{};
    first.count = later.count = 0;
    for (const Marks& word : words) {
      const auto add = [&](Links& to, Word links) {
        std::size_t count = to.count;
        for (; links != 0; links &= links - 1, ++count) {
          to.own[count] =
              static_cast<std::uint16_t>(runs[0] + bit_rows::count_until(links, word.begins));
          to.above[count] =
              static_cast<std::uint16_t>(runs[1] + bit_rows::count_until(links, word.begins_above));
        }
        to.count = count;
      };
      add(first, word.first_links);
      add(later, word.later_links);
      runs = {runs[0] + std::popcount(word.begins), runs[1] + std::popcount(word.begins_above)};
    }
    return runs;
  }
};

#ifdef __x86_64__
// It also needs a CPU on which pdep and pext are quick. A word has at most so many `sites`.
template <int sites>
struct Quick {
  static constexpr Word even_bits = 0x5555555555555555;

  ISING_QUICK static Word zipped(Word bits) {
    return _pdep_u64(bits, even_bits) | _pdep_u64(bits >> 32, ~even_bits);
  }
  ISING_QUICK static Word unzipped(Word bits) {
    return _pext_u64(bits, even_bits) | _pext_u64(bits, ~even_bits) << 32;
  }

  ISING_QUICK static void make_roots(Label* labels, std::uint64_t run, Word begins, Word coins) {
    const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    __m256i roots =
        _mm256_slli_epi32(_mm256_add_epi32(_mm256_set1_epi32(static_cast<int>(run)), lanes), 1);
    coins = _pext_u64(coins, begins);
    const int count = std::max(usual_runs, std::popcount(begins));
    for (int i = 0; i < count; i += 8, coins >>= 8) {
      const __m256i ups = _mm256_srlv_epi32(_mm256_set1_epi32(static_cast<int>(coins)), lanes);
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(labels + run + i),
                          _mm256_or_si256(roots, _mm256_and_si256(ups, _mm256_set1_epi32(1))));
      roots = _mm256_add_epi32(roots, _mm256_set1_epi32(16));
    }
  }

  ISING_QUICK static Word up_runs(const Label* labels, Word begins) {
    Word up = 0;
    const int count = std::max(usual_runs, std::popcount(begins));
    for (int i = 0; i < count; i += 8) {
      const __m256i eight = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(labels + i));
      up |= static_cast<Word>(_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32(eight, 31))))
            << i;
    }
    return _pdep_u64(up, begins);
  }

  // A vector has the runs of eight sites in its lower half, and those above them in its upper one.
  ISING_QUICK static std::array<int, 2> list(std::span<const Marks> words, Links& first,
                                             Links& later) {
    __m256i before = _mm256_setzero_si256();
    std::size_t firsts = 0;
    std::size_t laters = 0;
    for (const Marks& word : words) {
      const auto* bytes = reinterpret_cast<const std::uint8_t*>(&word);
#pragma GCC unroll 8
      for (int i = 0; i < sites / 8; ++i) {
        const __m256i runs = _mm256_add_epi16(
            before,
            _mm256_set_m128i(row(tables.counts, bytes[8 + i]), row(tables.counts, bytes[i])));
        before = _mm256_shuffle_epi8(runs, _mm256_set1_epi16(0x0f0e));
        firsts += append(first, firsts, runs, bytes[16 + i]);
        laters += append(later, laters, runs, bytes[24 + i]);
      }
    }
    first.count = firsts;
    later.count = laters;
    return {_mm256_extract_epi16(before, 0), _mm256_extract_epi16(before, 8)};
  }

 private:
  static constexpr int usual_runs = sites / 2 + 8;  // few words have more at T_c

  // For each byte: its set bits up to each place, and the shuffle that gathers those places.
  struct alignas(16) Tables {
    using Table = std::array<std::array<std::uint16_t, 8>, 256>;
    Table counts;
    Table picks;
  };
  static constexpr Tables tables = [] {
    Tables made{};
    for (unsigned byte = 0; byte < 256; ++byte) {
      std::uint16_t count = 0;
      for (unsigned place = 0; place < 8; ++place) {
        if ((byte >> place & 1) != 0)
          made.picks[byte][count++] = static_cast<std::uint16_t>(0x0100 + 0x0202 * place);
        made.counts[byte][place] = count;
      }
    }
    return made;
  }();

  ISING_QUICK static __m128i row(const typename Tables::Table& table, unsigned byte) {
    return _mm_load_si128(reinterpret_cast<const __m128i*>(table[byte].data()));
  }

  ISING_QUICK static std::size_t append(Links& to, std::size_t at, __m256i runs, unsigned links) {
    const __m256i picked =
        _mm256_shuffle_epi8(runs, _mm256_broadcastsi128_si256(row(tables.picks, links)));
    _mm256_storeu2_m128i(reinterpret_cast<__m128i*>(&to.above[at]),
                         reinterpret_cast<__m128i*>(&to.own[at]), picked);
    return std::popcount(links);
  }
};
#else
#define ISING_QUICK
template <int sites>
using Quick = Plain;
#endif

}  // namespace ising::runs
