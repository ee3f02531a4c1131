// The exact distribution of the magnetization on a narrow lattice, by its transfer matrix.
//
// The partition function in an imaginary field is the Fourier transform of that distribution. It is
// the trace of a power of the matrix that adds one row across the lattice.
#pragma once

#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "common/lattice.hpp"

namespace ising {

class TransferMatrix {
 public:
  // The shorter side is at most about 8, and the longer one is a power of two.
  TransferMatrix(const Lattice& lattice, double temperature)
      : side_(static_cast<int>(std::min(lattice.width, lattice.height))),
        rows_(lattice.sites() / side_),
        temperature_(temperature) {
    const std::int64_t sites = lattice.sites();
    const auto angle = [&](std::int64_t turns) {
      return std::numbers::pi * static_cast<double>(turns % (2 * sites + 2)) /
             static_cast<double>(sites + 1);
    };
    std::vector<double> transform;
    const Trace free = trace(0);
    for (std::int64_t k = 0; k <= sites / 2; ++k) {
      const Trace one = trace(angle(k));
      transform.push_back(one.factor / free.factor * std::exp2(one.exponent - free.exponent));
    }
    for (std::int64_t m = 0; m <= sites; m += 2) {
      double sum = 1;
      for (std::int64_t k = 1; k <= sites / 2; ++k)
        sum += 2 * transform[k] * std::cos(angle(k * m));
      odds_.push_back((m == 0 ? 1 : 2) * sum / static_cast<double>(sites + 1));
    }
  }

  // Of (|m| - centre)^power, with m per spin.
  double average(int power, double centre = 0) const {
    double sum = 0;
    for (std::size_t i = 0; i < odds_.size(); ++i) {
      const double m = static_cast<double>(i) / static_cast<double>(odds_.size() - 1);
      sum += odds_[i] * std::pow(m - centre, power);
    }
    return sum;
  }

 private:
  using Matrix = std::vector<std::complex<double>>;
  struct Trace {
    double factor = 0;
    double exponent = 0;  // of 2
  };

  Trace trace(double field) const {
    const unsigned states = 1U << side_;
    Matrix matrix;
    for (unsigned a = 0; a < states; ++a) {
      const unsigned turned = (a << 1 | a >> (side_ - 1)) % states;
      for (unsigned b = 0; b < states; ++b) {
        const int opposed = std::popcount(a ^ turned) + std::popcount(a ^ b);
        matrix.push_back(std::polar(std::exp(-2 * opposed / temperature_),
                                    field * (2 * std::popcount(a) - side_)));
      }
    }
    Trace found;
    for (std::int64_t rows = 1; rows < rows_; rows *= 2) {
      double largest = 0;
      for (const std::complex<double> entry : matrix) largest = std::max(largest, std::norm(entry));
      const int shift = std::ilogb(largest) / 2;
      matrix = squared(matrix, states, std::exp2(-2 * shift));
      found.exponent = 2 * (found.exponent + shift);
    }
    for (unsigned a = 0; a < states; ++a) found.factor += matrix[a * states + a].real();
    return found;
  }

  static Matrix squared(const Matrix& matrix, std::size_t n, double scale) {
    Matrix square(matrix.size());
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t k = 0; k < n; ++k) {
        const std::complex<double> left = scale * matrix[i * n + k];
        for (std::size_t j = 0; j < n; ++j) square[i * n + j] += left * matrix[k * n + j];
      }
    }
    return square;
  }

  int side_;
  std::int64_t rows_;
  double temperature_;
  std::vector<double> odds_;  // of |M| = 0, 2, 4 and so on
};

}  // namespace ising
