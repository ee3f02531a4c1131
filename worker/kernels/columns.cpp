#include "worker/kernels/columns.hpp"

namespace ising {

Columns::Columns(Stripe& stripe, Generator generate)
    : stripe_(stripe),
      generate_(generate),
      axes_(stripe.lattice().dimensions() - 1),
      bytes_(stripe.lattice().site_bytes),
      strides_{1} {
  const std::vector<std::int64_t> sides = stripe.lattice().sides();
  for (int axis = 0; axis < axes_; ++axis) strides_[axis + 1] = strides_[axis] * sides[axis] / 2;
}

void* Columns::turn_to(const Chunk& chunk) {
  chunk_ = chunk;
  buffers_in_use_ = 0;
  return sites(chunk.part, chunk.parity, chunk.first);
}

char* Columns::sites(int part, int parity, std::int64_t site) const {
  return stripe_.part(part, parity) + site * bytes_;
}

char* Columns::buffer() {
  if (buffers_in_use_ == buffers_.size())
    buffers_.emplace_back((Chunk::most_sites + spare_draws) * std::max<std::int64_t>(bytes_, 4));
  return buffers_[buffers_in_use_++].data();
}

const void* Columns::column(ising_column kind, int number) {
  if (kind == ising_neighbour) return neighbours(number);
  if (kind == ising_coordinate) return coordinates(number);
  return draws(number, chunk_.first, chunk_.count, reinterpret_cast<std::uint32_t*>(buffer()));
}

// A step changes the parity of its coordinate. It also shifts the sublattice, if it goes down from
// an even coordinate or up from an odd one.
const void* Columns::neighbours(int number) {
  Shifts shifts{};
  int part = 0;
  for (int axis = 0; axis < axes_; ++axis, number /= 3) {
    const int position = (chunk_.part >> axis & 1) + number % 3 - 1;
    part |= (position & 1) << axis;
    shifts[axis] = position >> 1;
  }
  const int slice = chunk_.parity + number - 1;
  const char* from = sites(part, slice & 1, chunk_.first + (slice >> 1) * strides_[axes_]);
  if (shifts == Shifts{}) return from;
  char* to = buffer();
  gather(to, from, chunk_.first - chunk_.lap, chunk_.count, shifts, axes_ - 1);
  return to;
}

// Copies as if nothing wrapped round along this axis, and then again for the sites that do.
void Columns::gather(char* to, const char* from, std::int64_t first, std::int64_t count,
                     const Shifts& shifts, int axis) const {
  while (axis >= 0 && shifts[axis] == 0) --axis;
  if (axis < 0) return void(std::memcpy(to, from, static_cast<std::size_t>(count * bytes_)));
  const std::int64_t stride = strides_[axis];
  const std::int64_t period = strides_[axis + 1];
  gather(to, from + shifts[axis] * stride * bytes_, first, count, shifts, axis - 1);

  from += shifts[axis] * (stride - period) * bytes_;
  std::int64_t edge = (shifts[axis] > 0 ? period - stride : 0) - first % period;
  const auto mend_lines = [&](auto bytes) {  // a size that is known needs no call of memcpy
    for (edge += edge < 0 ? period : 0; edge < count; edge += period)
      std::memcpy(to + edge * bytes, from + edge * bytes, bytes);
  };
  if (axis == 0 && bytes_ == 1) return mend_lines(std::integral_constant<std::int64_t, 1>());
  if (axis == 0 && bytes_ == 8) return mend_lines(std::integral_constant<std::int64_t, 8>());
  if (axis == 0) return mend_lines(bytes_);
  for (; edge < count; edge += period) {
    const auto [begin, end] = Rows{edge, edge + stride}.within({0, count});
    if (begin < end)
      gather(to + begin * bytes_, from + begin * bytes_, first + begin, end - begin, shifts,
             axis - 1);
  }
}

const void* Columns::coordinates(int axis) {
  auto* const column = reinterpret_cast<std::int32_t*>(buffer());
  const std::int64_t first = chunk_.first - chunk_.lap;
  const std::int64_t stride = strides_[axis];
  const std::int64_t side = axis < axes_ ? 2 * strides_[axis + 1] / stride : INT32_MAX;
  const int parity = axis < axes_ ? chunk_.part >> axis & 1 : chunk_.parity;
  auto position = static_cast<std::int32_t>(2 * (first / stride) % side + parity);
  for (std::int64_t i = 0, left = stride - first % stride; i < chunk_.count; ++i) {
    column[i] = position;
    if (--left > 0) continue;
    left = stride;
    position = position + 2 < side ? position + 2 : parity;
  }
  return column;
}

// README.md defines the stream. A block has the numbers of four sites.
const std::uint32_t* Columns::draws(int number, std::int64_t first, std::int64_t count,
                                    std::uint32_t* to) const {
  first -= chunk_.lap;
  const std::uint64_t sublattice = 8 * chunk_.parity + chunk_.part;
  generate_(*chunk_.keys, first / 4 + (std::int64_t{number} << 44),
            chunk_.half_sweep ^ sublattice << 60, ceil_div(first % 4 + count, 4), to);
  return to + first % 4;
}

std::uint32_t Columns::draw(int number, int site) const {
  std::array<std::uint32_t, 1 + spare_draws> numbers;
  return *draws(number, chunk_.first + site, 1, numbers.data());
}

}  // namespace ising
