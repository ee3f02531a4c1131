#include "worker/stripes/stripe.hpp"

#include <bit>
#include <stdexcept>

namespace ising {
namespace {

constexpr std::int64_t least_margin = 128;     // bytes
constexpr std::int64_t spare_bytes = 8 << 20;  // that all windows together may keep

// Kernels prefetch up to this far past the last row. Where there is no page, each such prefetch
// walks the page tables in vain, which can take longer than all the rest of a small lattice's
// sweep.
constexpr std::int64_t prefetch_margin = 4096;

// Slices of bits are little-endian. Byte i of one lies at i ^ native in a row's words.
constexpr std::int64_t native = std::endian::native == std::endian::little ? 0 : 7;

void copy(const void* from, std::int64_t from_order, void* to, std::int64_t to_order,
          std::int64_t count) {
  if (from_order == to_order) return void(std::memcpy(to, from, static_cast<std::size_t>(count)));
  for (std::int64_t i = 0; i < count; ++i) {
    static_cast<char*>(to)[i ^ to_order] = static_cast<const char*>(from)[i ^ from_order];
  }
}

}  // namespace

Stripe::Stripe(const Lattice& lattice, Rows owned)
    : lattice_(lattice),
      parts_(lattice.parts()),
      pairing_(lattice.has_bits() ? 0 : 1),
      stride_(lattice.row_bytes() / parts_) {
  set_owned(owned);
}

void Stripe::set_halo(std::int64_t depth) { hold(owned_.widened(depth)); }

void Stripe::expect(Rows coming) { hold(owned_.joined(coming)); }

// The windows lie out of step within a page, because a CPU takes a load to depend on an earlier
// store at the same place in another page.
void Stripe::hold(Rows rows) {
  const int windows = parts_ << pairing_;
  const std::int64_t margin = least_margin + pairing_ * stride_;
  const std::int64_t room_above = 64 * ceil_div(margin + stride_ * lattice_.height, 64);
  for (int i = 0; i < windows; ++i) {
    const std::int64_t zero = room_above + 4096 / windows * i;
    memory_[i].move_to(
        zero + stride_ * (rows.begin >> pairing_) - margin,
        zero + stride_ * ((rows.end + pairing_) >> pairing_) + margin + prefetch_margin,
        spare_bytes / windows);
    row_zero_[i] = memory_[i].at(zero);
  }
}

void Stripe::copy_row(std::int64_t from, std::int64_t to) const {
  for (int i = 0; i < parts_; ++i) copy(part(i, from), 0, part(i, to), 0, stride_);
}

void Stripe::set_owned(Rows owned, std::int64_t depth) {
  owned_ = owned;
  set_halo(depth);
}

Bytes Stripe::read(Rows rows) const {
  const std::int64_t bytes = lattice_.part_bytes();
  Bytes slices(rows.count() * lattice_.slice_bytes());
  std::uint8_t* next = slices.data();
  for (std::int64_t y = rows.begin; y < rows.end; ++y) {
    for (int i = 0; i < parts_; ++i, next += bytes)
      copy(part(i, y), lattice_.has_bits() ? native : 0, next, 0, bytes);
  }
  return slices;
}

void Stripe::write(Rows rows, const Bytes& slices) {
  if (std::ssize(slices) != rows.count() * lattice_.slice_bytes()) {
    throw std::logic_error("slices do not fit the rows they are meant for");
  }
  const std::int64_t bytes = lattice_.part_bytes();
  const std::uint8_t* next = slices.data();
  for (std::int64_t y = rows.begin; y < rows.end; ++y) {
    for (int i = 0; i < parts_; ++i, next += bytes)
      copy(next, 0, part(i, y), lattice_.has_bits() ? native : 0, bytes);
  }
}

}  // namespace ising
