// A user's model as machine code, in this process. Workers run its sites, and the host its
// formulas.
#pragma once

#include <csetjmp>
#include <span>
#include <stdexcept>
#include <string>

#include "common/model.hpp"
#include "common/models/engine/interface.h"

namespace ising {

// A mistake in the model. No other worker would fare better, so nothing is rolled back for it.
class ModelFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class LoadedModel {
 public:
  // `code` is a shared library. It stays until the program ends.
  explicit LoadedModel(const Bytes& code);

  const ising_model* operator->() const { return model_; }
  std::vector<std::string> sum_names() const;

  // The model keeps these in variables of its own. Giving the same again costs little.
  void turn_to(const Lattice& lattice, double temperature, const std::vector<double>& parameters);

  // Throws ModelFault if `call` crashes. It must own nothing that needs a destructor.
  static void guarded(const char* function, auto call) {
    sigjmp_buf exit;
    if (const int signal = sigsetjmp(exit, 0); signal != 0) crashed(function, signal);
    way_out = &exit;
    call();
    way_out = nullptr;
  }

  // Within such a call: ends it, because it draws random numbers without end.
  [[noreturn]] static void give_up() { siglongjmp(*way_out, endless); }

 private:
  static constexpr int endless = -1;  // in place of a signal

  [[noreturn]] static void crashed(const char* function, int signal);
  static void catch_crashes();
  static inline sigjmp_buf* volatile way_out = nullptr;

  const ising_model* model_ = nullptr;
  Lattice lattice_;
  double temperature_ = 0;
  std::vector<double> parameters_;
};

// One of a model's sums travels as two of the Sums: its whole part, and its fraction in fine units.
// The two add up exactly, and so in any order.
__extension__ using FineUnits = __int128;

inline FineUnits fine_units_of(std::span<const std::int64_t> sums, std::size_t sum) {
  return sums[2 * sum] * (FineUnits{1} << ising_fine_bits) + sums[2 * sum + 1];
}

}  // namespace ising
