// An update kernel of the Ising model. All kernels give the same lattice, bit for bit; they differ
// only in speed.
#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>

#include "common/computer.hpp"
#include "common/model.hpp"
#include "worker/kernels/random_bits.hpp"
#include "worker/kernels/spins.hpp"

namespace ising {

// The 64-bit words that hold one bit for each site of a row, in whole blocks of 128.
constexpr std::int64_t tossed_words(const Lattice& lattice) {
  return 2 * ceil_div(lattice.width, 128);
}
constexpr std::int64_t spare_words = 8;  // one vector of any CPU

// Sums over some rows.
struct Totals {
  std::int64_t energy = 0;
  std::int64_t magnetization = 0;

  Totals& operator+=(const Totals& more) {
    energy += more.energy;
    magnetization += more.magnetization;
    return *this;
  }
  bool operator==(const Totals&) const = default;
};

// update() and measure() read one row above and one row below `rows`.
class Kernel {
 public:
  virtual ~Kernel() = default;

  // Updates the sites of colour half_sweep % 2 in `rows`.
  virtual void update(Spins& stripe, Rows rows, std::uint64_t half_sweep) = 0;

  // The spins in `rows`, and the bonds of their sites of colour 1. Every bond has exactly one such
  // end, so the totals of disjoint rows add up.
  virtual Totals measure(const Spins& stripe, Rows rows) const = 0;

  // For cluster steps: tosses a biased coin for each site of `rows`. Bit x of a row's
  // tossed_words() is set if the site's uniform of this `draw` is below the threshold. Bits past
  // the row's end mean nothing. The spare_words after the last row may be overwritten.
  virtual void toss(Rows rows, std::uint64_t draw, std::uint64_t threshold,
                    std::uint64_t* words) const = 0;
};

// Read these two first, and then vector_kernel.cpp.
std::unique_ptr<Kernel> make_reference_kernel(const Model& model);
std::unique_ptr<Kernel> make_portable_kernel(const Model& model);

// What a name of --kernel stands for. A user's model takes only its random numbers.
struct Implementation {
  std::unique_ptr<Kernel> (*make)(const Model& model);
  Generator generate;
};

Implementation vector_implementation(const std::string& name);

inline Implementation implementation(const std::string& name) {
  static const auto runnable = runnable_kernels();  // asking the CPU is slow
  if (std::ranges::count(runnable, name) == 0) {
    throw std::runtime_error("its CPU cannot run the kernel '" + name +
                             "'; use --kernel auto, which here is " + runnable.front());
  }
  if (name == "reference") return {make_reference_kernel, generate_plainly};
  if (name == "portable") return {make_portable_kernel, generate_plainly};
  return vector_implementation(name);
}

inline std::unique_ptr<Kernel> make_kernel(const std::string& name, const Model& model) {
  return implementation(name).make(model);
}

// The totals of `sites` sites, from their up spins and the opposed pairs among their bonds.
constexpr Totals totals_from_counts(std::int64_t sites, std::int64_t up, std::int64_t opposed) {
  return {.energy = 2 * opposed - 2 * sites, .magnetization = 2 * up - sites};
}

}  // namespace ising
