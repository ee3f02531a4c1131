// Users' models in this process.
#pragma once

#include <filesystem>
#include <fstream>

#include "host/input/model_file.hpp"
#include "tests/support/coverage.hpp"

namespace ising {

// A run of an example, or of a file. Each is compiled once.
inline Physics physics_of(const std::string& model, std::vector<std::int64_t> sides,
                          double temperature, const std::vector<double>& parameters = {}) {
  static std::map<std::string, ModelFile> compiled;
  if (!compiled.contains(model)) compiled[model] = compile_model(model, model);
  const Theory& theory = *compiled[model].theory;
  sides.resize(theory.dimensions, sides.back());
  Physics physics{.lattice = Lattice::with_sides(sides, theory.site_bytes),
                  .temperature = temperature,
                  .thermalize_auto = true,
                  .theory = &theory,
                  .parameters = parameters};
  for (std::size_t i = parameters.size(); i < theory.parameters.size(); ++i)
    physics.parameters.push_back(theory.parameters[i].usual);
  return physics;
}

inline Truth long_run_of(Physics physics, std::int64_t sweeps) {
  physics.sweeps = sweeps;
  physics.seed = ~physics.seed;
  Truth truth;
  for (const auto& [key, estimate] : result_for(physics).statistics.estimates)
    truth[key] = estimate.mean.value_or(NAN);
  return truth;
}

}  // namespace ising
