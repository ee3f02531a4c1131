#include "host/physics/users_theory.hpp"

#include <fmt/format.h>

#include "common/loaded_model.hpp"
#include "host/physics/jackknife.hpp"
#include "host/physics/statistics.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

class UsersTheory final : public Theory {
 public:
  UsersTheory(const std::string& file, Bytes compiled) : loaded_(compiled) {
    name = file;
    title = "Model " + printable(file);
    code = std::move(compiled);
    dimensions = loaded_->dimensions;
    site_bytes = loaded_->site_bytes;
    sums = 2 * loaded_->sums;
    plan = {false, loaded_->phases, true};
    fewest_taus = 400;
    most_shortfall = 1.5;
    has_hot_start = loaded_->hot_start != nullptr;
    if (loaded_->shade != nullptr) {
      shade = [this](const std::uint8_t* site, const Physics& physics) {
        return evaluate("shade()", physics, [&] { return loaded_->shade(site); });
      };
    }
    for (const ising_parameter& one : std::span(loaded_->parameters, loaded_->parameter_count))
      parameters.push_back({one.name, one.usual, one.least, one.most, one.is_whole != 0});
    for (const ising_formula& one : std::span(loaded_->measured, loaded_->measured_count)) {
      const std::size_t x = fourth_powers++;
      quantities.emplace_back(one.name);
      observables.push_back({one.name, one.name, one.name,
                             [x](const Averages& a) { return a.mean(x); },
                             [x](const Averages& a) { return a.variance(x); }});
    }
    for (const ising_formula& one : std::span(loaded_->derived, loaded_->derived_count)) {
      observables.push_back({one.name, one.name, one.name,
                             [this, one](const Averages& a) { return derive(one, a); }});
    }
    if (const auto& named = loaded_->scaling; named[0] != nullptr) {
      roles = {named[0], named[1], named[2]};
      for (const char* one : named) {
        if (find(one) == nullptr)
          throw BadValue(fmt::format("SCALING names {}; make that MEASURED or DERIVED", one));
      }
    }
    require(!quantities.empty(),
            "it measures nothing; add a line such as MEASURED(energy, total(bonds) / N)");
    for (const char* taken : {"width", "height", "depth", "length", "temperature", "seed", "sweep",
                              "sweeps", "warnings", "thermalization"}) {
      if (find(taken) != nullptr)
        throw BadValue(
            fmt::format("tables have a column {} already; rename that observable", taken));
    }
  }

  Model model(const Physics& physics) const override {
    return {physics.lattice,   {}, physics.seed, physics.start, plan, 0, sums, physics.temperature,
            physics.parameters};
  }

  void read(std::span<const std::int64_t> all, const Physics& physics, std::int64_t sweep,
            Values& values) const override {
    numbers_.clear();
    for (int sum = 0; sum < loaded_->sums; ++sum)
      numbers_.push_back(static_cast<double>(fine_units_of(all, sum)) / (1LL << ising_fine_bits));
    values.clear();
    for (const ising_formula& one : std::span(loaded_->measured, loaded_->measured_count)) {
      values.push_back(evaluate(one.name, physics, [&] { return one.value(numbers_.data()); }));
      if (std::abs(values.back()) < 1e60) continue;  // so that fourth powers can be summed
      throw ModelFault(fmt::format("{}: in sweep {}, MEASURED({}) is {}; mend its formula",
                                   printable(name), sweep, one.name, values.back()));
    }
  }

  // The first quantity is taken for the energy. Any other may measure order, which now and then
  // collapses much further than its usual fluctuations suggest.
  Foresight foresight(const Averages& a) const override {
    constexpr double collapse = 9;  // standard deviations
    Foresight known;
    for (std::size_t x = 0; x < quantities.size(); ++x) {
      const double deviation = std::sqrt(a.variance(x));
      const double inwards = x > 0 ? std::min(collapse * deviation, std::abs(a.mean(x))) : 0;
      known.swings[a.mean(x) < 0 ? 1 : 0].push_back(std::max(far_swing * deviation, inwards));
      known.swings[a.mean(x) < 0 ? 0 : 1].push_back(far_swing * deviation);
    }
    return known;
  }

  // A model without a hot start may be a solver, which is meant to come to rest.
  Doubt doubt(const Statistics& statistics, const Physics&) const override {
    const bool is_still = std::ranges::all_of(quantities, [&](const std::string& quantity) {
      constexpr double rounding = 1e-11;
      return statistics[quantity].error <=
             rounding * std::abs(statistics[quantity].mean.value_or(0));
    });
    return is_still && has_hot_start && statistics.measurements >= std::int64_t{fewest_bins}
               ? Doubt::frozen
               : Doubt::none;
  }

 private:
  double evaluate(const char* what, const Physics& physics, auto formula) const try {
    loaded_.turn_to(physics.lattice, physics.temperature, physics.parameters);
    double value = 0;
    LoadedModel::guarded(what, [&] { value = formula(); });
    return value;
  } catch (const ModelFault& fault) {
    throw ModelFault(printable(name) + ": " + fault.what());
  }

  double derive(const ising_formula& formula, const Averages& a) const {
    numbers_.clear();
    for (std::size_t x = 0; x < quantities.size(); ++x)
      numbers_.insert(numbers_.end(), {a.mean(x), a.variance(x), a.mean2(x), a.mean4(x)});
    return evaluate(formula.name, *a.physics, [&] { return formula.value(numbers_.data()); });
  }

  mutable LoadedModel loaded_;
  mutable std::vector<double> numbers_;  // for the formula in hand
};

}  // namespace

std::unique_ptr<Theory> users_theory(const std::string& name, Bytes code) {
  return std::make_unique<UsersTheory>(name, std::move(code));
}

}  // namespace ising
