// A polynomial through points with errors, by least squares.
//
// It is a sum of polynomials that are orthogonal on those points. Their coefficients are then
// independent, so that no matrix has to be inverted.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace ising {

struct Value {
  double mean = NAN;
  double error = NAN;
};

class PolynomialFit {
 public:
  struct Point {
    double x = 0;
    double y = 0;
    double error = 0;
  };

  // It needs two points at different x, and errors above 0. `bounds` say how large the coefficients
  // of x^2, x^3 and so on can be. The fit follows the points only as far as they know a coefficient
  // better than that, so it does not pass through the noise of points that lie close together. What
  // they leave unknown of a term is part of the error.
  explicit PolynomialFit(const std::vector<Point>& points, const std::vector<double>& bounds = {}) {
    auto freedom = static_cast<double>(points.size());
    for (std::size_t k = 0; k < 2 + bounds.size() && k <= points.size(); ++k) {
      Term term;
      for (const Point& point : points) {
        const double weighted = basis(k, point.x) / point.error / point.error;
        term.norm += weighted * basis(k, point.x);
        term.centre += weighted * basis(k, point.x) * point.x;
        term.coefficient += weighted * point.y;
      }
      term.centre /= term.norm;
      term.variance = 1 / (term.norm + (k < 2 ? 0 : std::pow(bounds[k - 2], -2)));
      term.coefficient *= term.variance;
      freedom -= term.norm * term.variance;
      terms_.push_back(term);
    }
    double squares = 0;
    for (const Point& point : points) squares += std::pow((point.y - at(point.x)) / point.error, 2);
    misfit_ = std::max(1.0, squares / std::max(1.0, freedom));
  }

  // The errors are widened as far as the points scatter more than their errors allow.
  Value value_at(double x) const {
    return sum_of([&](std::size_t k) { return basis(k, x); });
  }
  double at(double x) const { return value_at(x).mean; }
  Value slope_at(double x) const { return slope_between(x - 1e-7, x + 1e-7); }
  Value slope_between(double low, double high) const {
    return sum_of([&](std::size_t k) { return (basis(k, high) - basis(k, low)) / (high - low); });
  }

  // The part of the error at x that comes of the points' own errors.
  double noise_at(double x) const {
    const auto part = [&](std::size_t k) {
      return basis(k, x) * std::sqrt(terms_[k].norm * terms_[k].variance / misfit_);
    };
    return sum_of(part).error;
  }

  // Of the straight line that fits best.
  Value slope() const { return {terms_[1].coefficient, std::sqrt(misfit_ * terms_[1].variance)}; }

 private:
  struct Term {
    double norm = 0;
    double centre = 0;
    double coefficient = 0;
    double variance = 0;  // of that
  };

  Value sum_of(const std::function<double(std::size_t)>& factor) const {
    double sum = 0;
    double variance = 0;
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      sum += terms_[k].coefficient * factor(k);
      variance += terms_[k].variance * std::pow(factor(k), 2);
    }
    return {sum, std::sqrt(misfit_ * variance)};
  }

  // The polynomial that begins with x^degree, by the recurrence that all orthogonal ones obey.
  double basis(std::size_t degree, double x) const {
    double last = 0;
    double value = 1;
    for (std::size_t k = 0; k < degree; ++k) {
      const double ratio = k == 0 ? 0 : terms_[k].norm / terms_[k - 1].norm;
      const double next = (x - terms_[k].centre) * value - ratio * last;
      last = value;
      value = next;
    }
    return value;
  }

  std::vector<Term> terms_;
  double misfit_ = 1;  // chi squared for each degree of freedom, and at least 1
};

}  // namespace ising
