#include "tests/bench/wolff.hpp"

#include <array>
#include <cmath>

#include "host/physics/ising/exact_solution.hpp"

namespace ising {

double Wolff::step() {
  const auto threshold =
      static_cast<std::uint32_t>(std::ldexp(1 - std::exp(-2 / critical_temperature), 32));
  const std::uint32_t side = side_;
  const std::uint32_t last = side * side - 1;
  std::int8_t* const spins = spins_.data();
  std::uint32_t* const queue = queue_.data();
  std::uint64_t state = state_;
  const auto random = [&] {
    state += 0xa0761d6478bd642f;
    const __uint128_t product = __uint128_t{state} * (state ^ 0xe7037ed1a0b428db);
    return static_cast<std::uint64_t>(product ^ product >> 64);
  };
  queue[0] = static_cast<std::uint32_t>(random()) & last;
  const std::int8_t old = spins[queue[0]];
  spins[queue[0]] ^= -2;
  std::uint32_t end = 1;
  const auto reach = [&](std::uint32_t site, std::uint64_t bits) {
    const int joins = static_cast<int>(spins[site] == old) &
                      static_cast<int>(static_cast<std::uint32_t>(bits) < threshold);
    spins[site] = static_cast<std::int8_t>(spins[site] ^ -2 * joins);
    queue[end] = site;
    end += joins;
  };
  for (std::uint32_t next = 0; next < end; ++next) {
    const std::uint32_t site = queue[next];
    const std::uint32_t row = site & ~(side - 1);
    const std::array bits{random(), random()};
    reach(row | ((site + 1) & (side - 1)), bits[0]);
    reach(row | ((site - 1) & (side - 1)), bits[0] >> 32);
    reach((site + side) & last, bits[1]);
    reach((site - side) & last, bits[1] >> 32);
  }
  state_ = state;
  flipped += end;
  return static_cast<double>(std::abs(sum_ -= std::int64_t{2} * old * end));
}

}  // namespace ising
