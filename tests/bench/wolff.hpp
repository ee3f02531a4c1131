// The yardstick for Swendsen-Wang: Wolff's single cluster at T_c, with a byte for each spin, a
// queue, no branch on a bond, and one multiplication for two random numbers (wyrand).
#pragma once

#include <cstdint>
#include <vector>

namespace ising {

// The side is a power of two.
class Wolff {
 public:
  explicit Wolff(std::uint32_t side)
      : side_(side),
        spins_(std::size_t{side} * side, 1),
        queue_(spins_.size() + 1),
        sum_(std::ssize(spins_)) {}

  // Returns |M| after it.
  double step();

  double flipped = 0;

 private:
  std::uint32_t side_;
  std::vector<std::int8_t> spins_;
  std::vector<std::uint32_t> queue_;
  std::int64_t sum_;
  std::uint64_t state_ = 1;
};

}  // namespace ising
