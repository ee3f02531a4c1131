#include "worker/stripes/stripe.hpp"

#include <bit>
#include <cstring>
#include <stdexcept>

namespace ising {
namespace {

// Slices are little-endian. On a big-endian node, this is where byte i of a half-row lies.
constexpr std::int64_t big_endian_position(std::int64_t i) { return i ^ 7; }

void words_to_bytes(const std::uint64_t* words, std::uint8_t* bytes, std::int64_t count) {
  if constexpr (std::endian::native == std::endian::little) {
    std::memcpy(bytes, words, static_cast<std::size_t>(count));
  } else {
    const auto* memory = reinterpret_cast<const std::uint8_t*>(words);
    for (std::int64_t i = 0; i < count; ++i) bytes[i] = memory[big_endian_position(i)];
  }
}

void bytes_to_words(const std::uint8_t* bytes, std::uint64_t* words, std::int64_t count) {
  if constexpr (std::endian::native == std::endian::little) {
    std::memcpy(words, bytes, static_cast<std::size_t>(count));
  } else {
    auto* memory = reinterpret_cast<std::uint8_t*>(words);
    for (std::int64_t i = 0; i < count; ++i) memory[big_endian_position(i)] = bytes[i];
  }
}

}  // namespace

Stripe::Stripe(const Lattice& lattice, Rows owned)
    : lattice_(lattice),
      stride_(lattice_.half_row_words()),
      memory_{Window(offset(0, 2 * lattice_.height)), Window(offset(1, 2 * lattice_.height))},
      row_zero_{memory_[0].words() + offset(0, 0) / 8, memory_[1].words() + offset(1, 0) / 8} {
  set_owned(owned);
}

// In bytes from the window's base. The halves lie half a page out of step, because a CPU takes a
// load to depend on an earlier store at the same place in another page.
std::int64_t Stripe::offset(int half, std::int64_t y) const {
  return 8 * stride_ * (lattice_.height + y) + std::int64_t{2048} * half;
}

void Stripe::set_halo(std::int64_t depth) { hold(owned_.widened(depth)); }

void Stripe::expect(Rows coming) { hold(owned_.joined(coming)); }

void Stripe::hold(Rows rows) {
  for (int half = 0; half < 2; ++half) {
    memory_[half].move_to(offset(half, rows.begin), offset(half, rows.end));
  }
}

void Stripe::set_owned(Rows owned) {
  owned_ = owned;
  set_halo(0);
}

Bytes Stripe::read(Rows rows) const {
  const std::int64_t bytes = lattice_.half_slice_bytes();
  Bytes slices(rows.count() * lattice_.slice_bytes());
  std::uint8_t* next = slices.data();
  for (std::int64_t y = rows.begin; y < rows.end; ++y) {
    for (int half = 0; half < 2; ++half, next += bytes) {
      words_to_bytes(words(half, y), next, bytes);
    }
  }
  return slices;
}

void Stripe::write(Rows rows, const Bytes& slices) {
  if (std::ssize(slices) != rows.count() * lattice_.slice_bytes()) {
    throw std::logic_error("slices do not fit the rows they are meant for");
  }
  const std::int64_t bytes = lattice_.half_slice_bytes();
  const std::uint8_t* next = slices.data();
  for (std::int64_t y = rows.begin; y < rows.end; ++y) {
    for (int half = 0; half < 2; ++half, next += bytes) {
      bytes_to_words(next, words(half, y), bytes);
    }
  }
}

}  // namespace ising
