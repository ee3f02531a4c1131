// Totals after one sweep and another, packed for a message.
//
// A tiny lattice is swept a million times a second, and PVM would take a quarter of that time to
// convert and carry 16 bytes for each. So a number gets only the bytes that it needs: 7 bits in
// each from the lowest up, and the top bit set in all but the last. The sign is its lowest bit.
#pragma once

#include <vector>

#include "common/lattice.hpp"

namespace ising {

class PackedSeries {
 public:
  PackedSeries() = default;
  explicit PackedSeries(const std::vector<Totals>& series) {
    bytes_.reserve(4 * series.size());
    for (const Totals& totals : series) {
      append(totals.energy);
      append(totals.magnetization);
    }
  }

  // Calls use(totals) for each, in order.
  void for_each(auto use) const {
    for (std::size_t next = 0; next < bytes_.size();) use(Totals{read(next), read(next)});
  }

  void fields(auto& visit) { visit(bytes_); }

 private:
  static constexpr unsigned more = 0x80;

  void append(std::int64_t number) {
    auto bits = static_cast<std::uint64_t>(number) << 1 ^ static_cast<std::uint64_t>(number >> 63);
    for (; bits >= more; bits >>= 7) bytes_.push_back(static_cast<std::uint8_t>(bits | more));
    bytes_.push_back(static_cast<std::uint8_t>(bits));
  }

  std::int64_t read(std::size_t& next) const {
    std::uint64_t bits = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const std::uint64_t byte = bytes_.at(next++);
      bits |= (byte % more) << shift;
      if (byte < more) break;
    }
    return static_cast<std::int64_t>(bits >> 1 ^ -(bits & 1));
  }

  Bytes bytes_;
};

}  // namespace ising
