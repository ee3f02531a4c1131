// The paper's claims, and stricter tests of our own, judged by criteria fixed beforehand.
#pragma once

#include "paper-figures/sample.hpp"

namespace ising {

// `disturbed` is for a measurement that cannot be right, and `not_judged` for a claim that the
// runs cannot decide.
enum class Judgement { no, yes, disturbed, not_judged };

struct Claim {
  std::string claim;
  std::string measured;
  Judgement judgement = Judgement::no;
};

using Claims = std::vector<Claim>;

// Both leave out those for which there are no runs.
Claims papers_claims(const Samples& samples);
Claims stricter_tests(const Samples& samples);

// Both as tables in Markdown, and the costs of communication as a third.
std::string claims_text(const Samples& samples);

}  // namespace ising
