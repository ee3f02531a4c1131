// A polynomial through points with errors, by least squares.
//
// It is a sum of polynomials that are orthogonal on those points. Their coefficients are then
// independent, so that no matrix has to be inverted.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace ising {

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

  double at(double x) const {
    double sum = 0;
    for (std::size_t k = 0; k < terms_.size(); ++k) sum += terms_[k].coefficient * basis(k, x);
    return sum;
  }

  double slope_at(double x) const { return (at(x + 1e-7) - at(x - 1e-7)) / 2e-7; }

  // The variances are widened as far as the points scatter more than their errors allow.
  double variance_at(double x) const {
    double sum = 0;
    for (std::size_t k = 0; k < terms_.size(); ++k)
      sum += terms_[k].variance * std::pow(basis(k, x), 2);
    return misfit_ * sum;
  }

  // Of the straight line that fits best.
  double slope() const { return terms_[1].coefficient; }
  double slope_variance() const { return misfit_ * terms_[1].variance; }

 private:
  struct Term {
    double norm = 0;
    double centre = 0;
    double coefficient = 0;
    double variance = 0;  // of that
  };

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
