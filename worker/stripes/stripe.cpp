#include "worker/stripes/stripe.hpp"

#include <bit>
#include <cstring>
#include <stdexcept>

#include "worker/kernels/random_bits.hpp"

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

std::uint64_t sites_in_word(const Lattice& lattice, std::int64_t word) {
  const std::int64_t sites = std::clamp<std::int64_t>(lattice.width / 2 - 64 * word, 0, 64);
  return sites == 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << sites) - 1;
}

Stripe::Stripe(const Model& model, Rows owned, const std::function<void()>& now_and_then)
    : lattice_(model.lattice),
      stride_(lattice_.half_row_words()),
      memory_{Window(offset(0, 2 * lattice_.height)), Window(offset(1, 2 * lattice_.height))},
      row_zero_{memory_[0].words() + offset(0, 0) / 8, memory_[1].words() + offset(1, 0) / 8} {
  set_owned(owned);
  const std::int64_t step = ceil_div(1 << 24, lattice_.width);
  for (std::int64_t y = owned.begin; y < owned.end; y += step) {
    start(model, Rows{y, y + step}.within(owned));
    now_and_then();
  }
}

// In bytes from the window's base. The colours lie half a page out of step, because a CPU takes a
// load to depend on an earlier store at the same place in another page.
std::int64_t Stripe::offset(int colour, std::int64_t y) const {
  return 8 * stride_ * (lattice_.height + y) + std::int64_t{2048} * colour;
}

void Stripe::start(const Model& model, Rows rows) {
  const RoundKeys keys = round_keys(model.seed, Purpose::hot_start);
  const std::int64_t blocks = ceil_div(lattice_.width / 2, sites_per_block);
  for (int colour = 0; colour < 2; ++colour) {
    for (std::int64_t y = rows.begin; y < rows.end; ++y) {
      for (std::int64_t block = 0; block < blocks; ++block) {
        const Block up = model.start == Start::hot ? ars(counter(block, 0, y, colour), keys)
                                                   : Block{~0U, ~0U, ~0U, ~0U};
        for (int half = 0; half < 2; ++half) {
          const std::int64_t word = 2 * block + half;
          words(colour, y)[word] = half_of(up, half) & sites_in_word(lattice_, word);
        }
      }
    }
  }
}

void Stripe::set_halo(std::int64_t depth) { hold(owned_.widened(depth)); }

void Stripe::expect(Rows coming) { hold(owned_.joined(coming)); }

void Stripe::hold(Rows rows) {
  for (int colour = 0; colour < 2; ++colour) {
    memory_[colour].move_to(offset(colour, rows.begin), offset(colour, rows.end));
  }
}

void Stripe::set_owned(Rows owned) {
  owned_ = owned;
  set_halo(0);
}

Bytes Stripe::read(Rows rows) const {
  const std::int64_t half = lattice_.half_slice_bytes();
  Bytes slices(rows.count() * lattice_.slice_bytes());
  std::uint8_t* next = slices.data();
  for (std::int64_t y = rows.begin; y < rows.end; ++y) {
    for (int colour = 0; colour < 2; ++colour, next += half) {
      words_to_bytes(words(colour, y), next, half);
    }
  }
  return slices;
}

void Stripe::write(Rows rows, const Bytes& slices) {
  if (std::ssize(slices) != rows.count() * lattice_.slice_bytes()) {
    throw std::logic_error("slices do not fit the rows they are meant for");
  }
  const std::int64_t half = lattice_.half_slice_bytes();
  const std::uint8_t* next = slices.data();
  for (std::int64_t y = rows.begin; y < rows.end; ++y) {
    for (int colour = 0; colour < 2; ++colour, next += half) {
      bytes_to_words(next, words(colour, y), half);
    }
  }
}

}  // namespace ising
