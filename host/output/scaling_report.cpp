#include "host/output/scaling_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace ising {

std::string with_error(const Estimate& estimate) {
  if (!estimate.mean) return "-";
  const std::optional<int> places = estimate.places(7);
  if (!places) return fmt::format("{:.6g}{}", *estimate.mean, estimate.error ? "" : "(?)");
  return fmt::format("{:.{}f}({:.0f})", *estimate.mean, *places,
                     std::max(1.0, estimate.error.value_or(0) * std::pow(10, *places)));
}

std::string scaling_report(const Scaling& scaling, const Theory& theory) {
  if (scaling.crossings.empty()) return "\nNo crossings or exponents: they need square sizes.\n";
  const Exponents& exponents = scaling.exponents;
  std::string text =
      !theory.is_built_in() ? "\n"
      : !exponents.obstacle.empty()
          ? fmt::format("\nNo exponents: {}.\n", exponents.obstacle)
          : fmt::format(
                "\nExponents from the sizes {} at T_c; large sizes tend to 7/4 and 1/8:\n"
                "  gamma/nu = {}, beta/nu = {}\n",
                fmt::join(exponents.sides, ", "), with_error(exponents.gamma_over_nu),
                with_error(exponents.beta_over_nu));
  text += fmt::format("Where the Binder cumulants cross{}:\n",
                      theory.is_built_in()
                          ? fmt::format("; large sizes tend to T_c = {:.6f} and {}",
                                        theory.critical_temperature, theory.critical_binder)
                          : "");
  for (const Crossing& crossing : scaling.crossings) {
    text +=
        fmt::format("  {:<13} ", fmt::format("{} and {}:", crossing.sides[0], crossing.sides[1]));
    text += !crossing.obstacle.empty()
                ? fmt::format("cannot be told, since {}\n", crossing.obstacle)
                : fmt::format("T = {}, cumulant {}\n", with_error(crossing.temperature),
                              with_error(crossing.binder));
  }
  return text;
}

}  // namespace ising
