#include "host/physics/parameters.hpp"

#include <fmt/format.h>

namespace ising {

std::string Physics::parameters_text() const {
  std::string text;
  for (std::size_t i = 0; i < parameters.size(); ++i)
    text += fmt::format("{}{}={}", i > 0 ? "," : "", theory->parameters[i].name, parameters[i]);
  return text;
}

std::string Physics::method() const {
  const std::string rule = !theory->is_built_in() ? parameters_text()
                           : has_clusters()
                               ? fmt::format("Swendsen-Wang + {} Metropolis", local_sweeps)
                           : update == Update::metropolis ? "Metropolis"
                                                          : "heat bath";
  return fmt::format("{}{}{} start", rule, rule.empty() ? "" : ", ", name_of(start));
}

}  // namespace ising
