// Fields to little-endian bytes and back. Both functions call `fields` with a Wire.
#pragma once

#include <bit>

#include "common/lattice.hpp"
#include "common/wire.hpp"

namespace ising {

// Calls move(number) for a double's bits, or for each of a span's words or bytes.
auto each_number(auto move) {
  return [move](auto&& item) mutable {
    if constexpr (requires { item.size(); }) {
      for (auto& number : item) move(number);
    } else {
      auto bits = std::bit_cast<std::uint64_t>(item);
      move(bits);
      item = std::bit_cast<double>(bits);
    }
  };
}

Bytes to_bytes(auto fields) {
  std::size_t size = 0;
  fields(Wire(each_number([&](auto number) { size += sizeof number; })));
  Bytes bytes(size);
  fields(Wire(each_number([next = bytes.data()](auto number) mutable {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < sizeof number; ++i)
      next[i] = static_cast<std::uint8_t>(number >> 8 * i);
    next += sizeof number;
  })));
  return bytes;
}

// False unless the fields take exactly these bytes, and no list has more than `most_items`.
bool from_bytes(std::span<const std::uint8_t> bytes, std::uint32_t most_items, auto fields) {
  const auto take = [&]<class Number>(Number& number) {
    if (bytes.size() < sizeof number) throw std::length_error("too short");
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < sizeof number; ++i) value |= std::uint64_t{bytes[i]} << 8 * i;
    number = static_cast<Number>(value);
    bytes = bytes.subspan(sizeof number);
  };
  try {
    fields(Wire(each_number(take), most_items));
  } catch (const std::length_error&) {
    return false;
  }
  return bytes.empty();
}

}  // namespace ising
