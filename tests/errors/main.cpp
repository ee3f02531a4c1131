// make check-errors
#include <cstdio>
#include <map>
#include <stdexcept>
#include <string>

#include "tests/errors/checks.hpp"

int main(int argc, char** argv) try {
  using namespace ising;
  const std::map<std::string, bool (*)(int, std::uint64_t)> parts{
      {"coverage", check_coverage}, {"targets", check_targets},   {"scaling", check_scaling},
      {"grids", check_grids},       {"replicas", check_replicas}, {"models", check_models}};
  if (argc < 4) throw std::runtime_error("give the number of rounds, a seed, and the parts");
  bool holds = true;
  for (int i = 3; i < argc; ++i) {
    if (!parts.contains(argv[i]))
      throw std::runtime_error(
          "the parts are coverage, targets, scaling, grids, replicas and models");
    std::printf("\n%s\n", argv[i]);
    holds = parts.at(argv[i])(std::stoi(argv[1]), std::stoull(argv[2])) && holds;
    std::fflush(stdout);
  }
  return holds ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "check-errors: %s\n", error.what());
  return 1;
}
