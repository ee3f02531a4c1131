// What every test file needs.
#pragma once

#define DOCTEST_CONFIG_SUPER_FAST_ASSERTS
#define DOCTEST_CONFIG_USE_STD_HEADERS
#include <doctest/doctest.h>

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "common/partition.hpp"

namespace ising {

// For property tests. The seed is fixed, so a failure repeats.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  std::uint64_t bits() { return engine_(); }
  std::int64_t between(std::int64_t least, std::int64_t most) {
    return least + static_cast<std::int64_t>(bits() % (most - least + 1));
  }
  double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }
  double normal() { return normal_(engine_); }

  // Heights of at least `least` that sum to `rows`. Most rows go to a few workers, so that
  // boundaries jump far between two such lists.
  Heights heights(std::int64_t workers, std::int64_t rows, std::int64_t least) {
    Heights heights(workers, least);
    for (std::int64_t left = rows - workers * least; left > 0;) {
      const std::int64_t some = between(1, left);
      heights[between(0, workers - 1)] += some;
      left -= some;
    }
    return heights;
  }

 private:
  std::mt19937_64 engine_;
  std::normal_distribution<> normal_;
};

}  // namespace ising

#define CHECK_MENTIONS(text, part)                                                       \
  do {                                                                                   \
    const auto whole_text = std::string(text);                                           \
    CHECK_MESSAGE(whole_text.find(part) != std::string::npos, "no '", std::string(part), \
                  "' in: ", whole_text);                                                 \
  } while (false)
