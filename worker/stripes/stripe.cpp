#include "worker/stripes/stripe.hpp"

#include <bit>
#include <stdexcept>

namespace ising {
namespace {

constexpr std::int64_t margin = 128;  // bytes

// Kernels prefetch up to this far past the last row. Where there is no page, each such prefetch
// walks the page tables in vain, which can take longer than all the rest of a small lattice's
// sweep.
constexpr std::int64_t prefetch_margin = 4096;

// Slices are little-endian. Byte i of one lies at i ^ native in a row's words.
constexpr std::int64_t native = std::endian::native == std::endian::little ? 0 : 7;

void copy(const void* from, std::int64_t from_order, void* to, std::int64_t to_order,
          std::int64_t count) {
  if constexpr (native == 0) std::memcpy(to, from, static_cast<std::size_t>(count));
  for (std::int64_t i = 0; native != 0 && i < count; ++i) {
    static_cast<char*>(to)[i ^ to_order] = static_cast<const char*>(from)[i ^ from_order];
  }
}

}  // namespace

Stripe::Stripe(const Lattice& lattice, Rows owned)
    : lattice_(lattice), stride_(lattice_.half_row_words()) {
  set_owned(owned);
}

// In bytes from the start of the window's range. The halves lie half a page out of step, because a
// CPU takes a load to depend on an earlier store at the same place in another page.
std::int64_t Stripe::offset(int half, std::int64_t y) const {
  return margin + 8 * stride_ * (4 * ceil_div(lattice_.height, 4) + y) + std::int64_t{2048} * half;
}

void Stripe::set_halo(std::int64_t depth) { hold(owned_.widened(depth)); }

void Stripe::expect(Rows coming) { hold(owned_.joined(coming)); }

void Stripe::hold(Rows rows) {
  for (int half = 0; half < 2; ++half) {
    memory_[half].move_to(offset(half, rows.begin) - margin,
                          offset(half, rows.end) + margin + prefetch_margin);
    row_zero_[half] = reinterpret_cast<std::uint64_t*>(memory_[half].at(offset(half, 0)));
  }
}

void Stripe::set_owned(Rows owned, std::int64_t depth) {
  owned_ = owned;
  set_halo(depth);
}

Bytes Stripe::read(Rows rows) const {
  const std::int64_t bytes = lattice_.half_slice_bytes();
  Bytes slices(rows.count() * lattice_.slice_bytes());
  std::uint8_t* next = slices.data();
  for (std::int64_t y = rows.begin; y < rows.end; ++y) {
    for (int half = 0; half < 2; ++half, next += bytes) {
      copy(words(half, y), native, next, 0, bytes);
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
      copy(next, 0, words(half, y), native, bytes);
    }
  }
}

}  // namespace ising
