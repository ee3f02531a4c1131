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

  // It needs more points than `degree`, at different x, and with errors above 0.
  PolynomialFit(const std::vector<Point>& points, int degree) {
    for (int k = 0; k <= degree; ++k) {
      Term term;
      for (const Point& point : points) {
        const double weighted = basis(k, point.x) / point.error / point.error;
        term.norm += weighted * basis(k, point.x);
        term.centre += weighted * basis(k, point.x) * point.x;
        term.coefficient += weighted * point.y;
      }
      terms_.push_back({term.norm, term.centre / term.norm, term.coefficient / term.norm});
    }
    double squares = 0;
    for (const Point& point : points) squares += std::pow((point.y - at(point.x)) / point.error, 2);
    const auto freedom = static_cast<double>(std::ssize(points) - degree - 1);
    if (freedom > 0) misfit_ = std::max(1.0, squares / freedom);
  }

  int degree() const { return static_cast<int>(terms_.size()) - 1; }

  double at(double x) const {
    double sum = 0;
    for (int k = 0; k <= degree(); ++k) sum += terms_[k].coefficient * basis(k, x);
    return sum;
  }

  // The variances are widened as far as the points scatter more than their errors allow.
  double variance_at(double x) const {
    double sum = 0;
    for (int k = 0; k <= degree(); ++k) sum += std::pow(basis(k, x), 2) / terms_[k].norm;
    return misfit_ * sum;
  }

  // Of the straight line that fits best.
  double slope() const { return terms_[1].coefficient; }
  double slope_variance() const { return misfit_ / terms_[1].norm; }

  // What the fit would miss at x of a term x^(degree + 1).
  double next_term_at(double x) const { return basis(degree() + 1, x); }

 private:
  struct Term {
    double norm = 0;
    double centre = 0;
    double coefficient = 0;
  };

  // The polynomial that begins with x^degree, by the recurrence that all orthogonal ones obey.
  double basis(int degree, double x) const {
    double last = 0;
    double value = 1;
    for (int k = 0; k < degree; ++k) {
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
