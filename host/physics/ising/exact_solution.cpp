// With K = 1/T, on m by n sites,
//
//   Z = 1/2 (2 sinh 2K)^(mn/2) [ prod_odd 2 cosh(m g_k / 2) + prod_odd 2 sinh(m g_k / 2)
//                              + prod_even 2 cosh(m g_k / 2) + prod_even 2 sinh(m g_k / 2) ]
//
// over 0 <= k < 2n, where cosh g_k = cosh 2K coth 2K - cos(pi k / n) and g_0 = 2K + ln tanh K.
// Energy and specific heat are derivatives of ln Z, which are carried along exactly.
//
// Three things go wrong at T_c if this is typed in as it stands. cosh g_k is then close to 1, so
// g_k comes from a form without that cancellation. g_0 is zero, so a product that contains sinh g_0
// has no logarithm. And the products overflow, so their exponential growth is taken out first.
#include "host/physics/ising/exact_solution.hpp"

#include <cmath>
#include <numbers>

namespace ising {
namespace {

using Real = long double;

// A function of K, with its first two derivatives.
struct Jet {
  Real value = 0;
  Real first = 0;
  Real second = 0;
};

Jet operator+(Jet a, Jet b) { return {a.value + b.value, a.first + b.first, a.second + b.second}; }
Jet operator+(Real c, Jet a) { return Jet{c} + a; }
Jet operator*(Real c, Jet a) { return {c * a.value, c * a.first, c * a.second}; }
Jet operator-(Jet a, Jet b) { return a + -1 * b; }
Jet operator*(Jet a, Jet b) {
  return {a.value * b.value, a.first * b.value + a.value * b.first,
          a.second * b.value + 2 * a.first * b.first + a.value * b.second};
}

// The chain rule: f(x), given f and its derivatives at x.
Jet chain(Jet x, Real f, Real slope, Real curvature) {
  return {f, slope * x.first, curvature * x.first * x.first + slope * x.second};
}

Jet exp(Jet x) {
  const Real e = std::exp(x.value);
  return chain(x, e, e, e);
}
Jet log(Jet x) { return chain(x, std::log(x.value), 1 / x.value, -1 / (x.value * x.value)); }
Jet sinh(Jet x) { return chain(x, std::sinh(x.value), std::cosh(x.value), std::sinh(x.value)); }
Jet cosh(Jet x) { return chain(x, std::cosh(x.value), std::sinh(x.value), std::cosh(x.value)); }
Jet inverse(Jet x) {
  const Real r = 1 / x.value;
  return chain(x, r, -r * r, 2 * r * r * r);
}

// g, from sinh^2(g / 2).
Jet angle(Jet u) {
  const Real q = u.value * (1 + u.value);
  const Real slope = 1 / std::sqrt(q);
  return chain(u, 2 * std::asinh(std::sqrt(u.value)), slope, -slope * (u.value + 0.5L) / q);
}

// The products of 2 cosh x and of 2 sinh x, as exp(growth) times a moderate factor.
struct Products {
  Jet growth;
  Jet of_cosh{1};
  Jet of_sinh{1};

  void include(Jet x, int times) {
    const Real sign = x.value < 0 ? -1 : 1;
    const Jet rest = exp(-2 * sign * x);
    for (; times > 0; --times) {
      growth = growth + sign * x;
      of_cosh = of_cosh * (1 + rest);
      of_sinh = sign * (of_sinh * (Jet{1} - rest));
    }
  }
};

// Up to a constant.
Jet log_partition_function(Real m, std::int64_t n, Jet coupling) {
  const Jet s = sinh(2 * coupling);
  const Jet mass = 0.5L * ((-1 + s) * (-1 + s) * inverse(s));
  Products even;
  Products odd;
  even.include(m / 2 * (2 * coupling + log(sinh(coupling)) - log(cosh(coupling))), 1);
  for (std::int64_t k = 1; k <= n; ++k) {  // g_k is also g_(2n - k)
    const Real wave = std::sin(std::numbers::pi_v<Real> * static_cast<Real>(k) / (2.0L * n));
    (k % 2 == 0 ? even : odd).include(m / 2 * angle(wave * wave + mass), k < n ? 2 : 1);
  }
  const Jet bracket =
      odd.of_cosh + odd.of_sinh + exp(even.growth - odd.growth) * (even.of_cosh + even.of_sinh);
  return m * n / 2 * log(s) + odd.growth + log(bracket);
}

}  // namespace

Exact exact_solution(const Lattice& lattice, double temperature) {
  // Out here the leading terms of the series are exact to more digits than the formula keeps.
  if (temperature < 0.05) return {-2, 0};
  if (temperature > 1e6) return {-2 / temperature, 2 / temperature / temperature};

  const Real coupling = 1.0L / temperature;
  const auto [shorter, longer] = std::minmax(lattice.width, lattice.height);
  const Jet log_z = log_partition_function(longer, shorter, {coupling, 1, 0});
  const Real sites = lattice.sites();
  return {static_cast<double>(-log_z.first / sites),
          std::max(0.0, static_cast<double>(coupling * coupling * log_z.second / sites))};
}

}  // namespace ising
