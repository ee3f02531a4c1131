#include "host/output/scaling_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace ising {

std::string with_error(const Estimate& estimate) {
  if (std::isnan(estimate.mean.value_or(NAN))) return "-";
  const std::optional<int> places = estimate.places(7);
  if (!places) return fmt::format("{:.6g}{}", *estimate.mean, estimate.error ? "" : "(?)");
  return fmt::format("{:.{}f}({:.0f})", *estimate.mean, *places,
                     std::max(1.0, estimate.error.value_or(0) * std::pow(10, *places)));
}

std::string scaling_report(const PointList& job, const Results& rows) {
  const Theory& theory = *job.physics.theory;
  if (job.scan.sizes.size() < 2 || theory.find(theory.roles.cumulant) == nullptr) return "";
  const auto [crossings, exponents] = scaling_of(job.scan, job.physics, rows);
  if (crossings.empty()) return "\nNo crossings or exponents: they need square sizes.\n";
  std::string text = "\n";
  if (exponents.obstacle.empty()) {
    text += fmt::format("Exponents from the sizes {} at T_c:\n  gamma/nu = {}, beta/nu = {}\n",
                        fmt::join(exponents.sides, ", "), with_error(exponents.gamma_over_nu),
                        with_error(exponents.beta_over_nu));
  }
  text += "Where the Binder cumulants cross:\n";
  const auto add = [&](const std::string& sizes, const auto&... values) {
    text += fmt::format("  {:<13} T = {}, cumulant {}, nu = {}, gamma/nu = {}, beta/nu = {}\n",
                        sizes, values...);
  };
  for (const Crossing& one : crossings) {
    const std::string sizes = fmt::format("{} and {}:", one.sides[0], one.sides[1]);
    one.obstacle.empty()
        ? add(sizes, with_error(one.temperature), with_error(one.binder), with_error(one.nu),
              with_error(one.gamma_over_nu), with_error(one.beta_over_nu))
        : void(text += fmt::format("  {:<13} cannot be told, since {}\n", sizes, one.obstacle));
  }
  if (!std::isnan(theory.nu)) {
    add("large sizes:", fmt::format("{:.6f}", theory.critical_temperature), theory.critical_binder,
        theory.nu, theory.gamma_over_nu, theory.beta_over_nu);
  }
  return text;
}

}  // namespace ising
