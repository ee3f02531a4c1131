// The paper's claims, set against the measurements by criteria fixed beforehand.
#pragma once

#include "paper-figures/sample.hpp"

namespace ising {

struct Claim {
  std::string claim;
  std::string measured;
  bool holds = false;
};

// Leaves out those for which there are no runs.
std::vector<Claim> judge_claims(const Samples& samples);

// In Markdown.
std::string claims_table(const std::vector<Claim>& claims);

}  // namespace ising
