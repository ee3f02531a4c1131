// How a message's fields become 32-bit words, bytes and doubles, and back.
//
// A message lists its fields once, in fields(). Wire walks that list in either direction, so
// packing and unpacking cannot disagree.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

namespace ising {

// Move(item) either reads or fills a span of words, a span of bytes or a double.
template <class Move>
class Wire {
 public:
  // A list that claims more than `most_items` is refused before any memory is taken for it.
  explicit Wire(Move move, std::uint32_t most_items = UINT32_MAX)
      : move_(move), most_items_(most_items) {}

  void operator()(auto&... fields) { (carry(fields), ...); }

 private:
  template <class T>
  void carry(T& value) {
    if constexpr (std::is_class_v<T>) {
      if constexpr (!std::is_empty_v<T>) value.fields(*this);
    } else {
      // A 64-bit number travels as two words, because pvm_pklong silently drops its top half.
      const auto bits = static_cast<std::uint64_t>(value);
      std::array words{static_cast<std::uint32_t>(bits), static_cast<std::uint32_t>(bits >> 32)};
      move_(std::span(words.data(), sizeof(T) > 4 ? 2 : 1));
      value = static_cast<T>(words[0] | std::uint64_t{words[1]} << 32);
    }
  }

  void carry(double& number) { move_(number); }

  template <class T, std::size_t size>
  void carry(std::array<T, size>& items) {
    for (T& item : items) carry(item);
  }

  template <class T>
  void carry(std::vector<T>& items) {
    carry_size(items);
    for (T& item : items) carry(item);
  }

  void carry(std::vector<std::uint8_t>& bytes) { carry_bytes(bytes); }
  void carry(std::string& text) { carry_bytes(text); }

  void carry_bytes(auto& bytes) {
    carry_size(bytes);
    move_(std::span(reinterpret_cast<std::uint8_t*>(bytes.data()), bytes.size()));
  }

  void carry_size(auto& items) {
    auto size = static_cast<std::uint32_t>(items.size());
    carry(size);
    if (size > most_items_) throw std::length_error("a list is too long");
    items.resize(size);
  }

  Move move_;
  std::uint32_t most_items_;
};

}  // namespace ising
