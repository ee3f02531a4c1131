// Whole numbers, packed for a message.
//
// A tiny lattice is swept a million times a second, and PVM would take a quarter of that time to
// convert and carry 16 bytes for each. So a number gets only the bytes that it needs: 7 bits in
// each from the lowest up, and the top bit set in all but the last. The sign is its lowest bit.
#pragma once

#include <utility>
#include <vector>

#include "common/lattice.hpp"

namespace ising {

class PackedNumbers {
 public:
  void reserve(std::size_t count) { bytes_.reserve(2 * count); }

  void append(std::int64_t number) {
    auto bits = static_cast<std::uint64_t>(number) << 1 ^ static_cast<std::uint64_t>(number >> 63);
    for (; bits >= more; bits >>= 7) bytes_.push_back(static_cast<std::uint8_t>(bits | more));
    bytes_.push_back(static_cast<std::uint8_t>(bits));
  }

  // The number that begins at byte `next`, which then moves past it.
  std::int64_t read(std::size_t& next) const {
    std::uint64_t bits = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const std::uint64_t byte = bytes_.at(next++);
      bits |= (byte % more) << shift;
      if (byte < more) break;
    }
    return static_cast<std::int64_t>(bits >> 1 ^ -(bits & 1));
  }
  std::size_t bytes() const { return bytes_.size(); }

  void fields(auto& visit) { visit(bytes_); }

 private:
  static constexpr unsigned more = 0x80;

  Bytes bytes_;
};

// The sums after one sweep and another.
class PackedSeries : public PackedNumbers {
 public:
  PackedSeries() = default;
  explicit PackedSeries(const Sums& series) {
    reserve(series.size());
    for (const std::int64_t sum : series) append(sum);
  }

  // To those of other rows, if there are any yet.
  void add_to(Sums& series) const {
    for (std::size_t i = 0, next = 0; next < bytes(); ++i)
      i < series.size() ? void(series[i] += read(next)) : series.push_back(read(next));
  }
};

// Numbers that are mostly near the one before, as their differences.
class PackedLabels : public PackedNumbers {
 public:
  PackedLabels() = default;
  explicit PackedLabels(const std::vector<std::uint32_t>& labels) {
    reserve(labels.size());
    for (std::int64_t last = 0; const std::int64_t label : labels)
      append(label - std::exchange(last, label));
  }

  std::vector<std::uint32_t> unpacked() const {
    std::vector<std::uint32_t> labels;
    labels.reserve(bytes());
    std::int64_t last = 0;
    for (std::size_t next = 0; next < bytes();)
      labels.push_back(static_cast<std::uint32_t>(last += read(next)));
    return labels;
  }
};

}  // namespace ising
