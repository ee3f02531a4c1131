#include "paper-figures/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <map>

#include "host/support/exit_status.hpp"
#include "host/support/values.hpp"

namespace ising {

const char* const figures_help = R"(Usage: ising-figures [OPTION]...
Measures the paper's figures with ising-host, draws them with gnuplot, and judges its claims.
Run it again after an interruption, and it goes on from the runs that it has.
Defaults are in brackets.

  --output DIR            the folder for the data and the pictures (figures)
  --quick                 a coarse version: --seconds 0.8 --repeats 1 --homogeneities 0.45,0.14
  --nodes N               the nodes in all figures but 1, 7, 8, 10 and 12 (4)
  --sizes L1,L2           the two lattice sizes of figures 2 to 4 (1000,2000)
  --homogeneities H1,...  the homogeneities H to aim for, besides 1 (0.7,0.45,0.25,0.14)
  --repeats N             runs for each point (3)
  --seconds S             the scale of all runs; a steady state is measured for about S/2 (3)
  --emulate               use fixed-rate nodes even where each node could have a CPU
  --hosts LIST            use these nodes, named as for ssh (your running PVM, or this computer)
  --hostfile FILE         use the nodes that FILE lists
  --master NAME           the name under which those nodes reach this computer
  --fresh                 discard the runs in DIR first
  --redraw                draw from the runs in DIR, and measure nothing
  --help                  print this page
)";

namespace {

std::vector<std::int64_t> parse_sizes(const std::string& text) {
  std::vector<std::int64_t> sizes;
  for (const std::string& entry : split(text, ','))
    sizes.push_back(parse_count(entry, 4, max_side));
  if (sizes.size() > 2 || sizes.front() % 2 != 0 || sizes.back() % 2 != 0) {
    throw BadValue("give one or two even sizes, like 1000,2000");
  }
  if (sizes.front() == sizes.back()) sizes.resize(1);
  return sizes;
}

std::vector<double> parse_homogeneities(const std::string& text) {
  std::vector<double> values{1};
  for (const std::string& entry : split(text, ',')) values.push_back(parse_real(entry));
  std::ranges::sort(values, std::greater());
  if (values.front() > 1 || values.back() < 0.02) throw BadValue("choose values from 0.02 to 1");
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

double parse_seconds(const std::string& text) {
  const double seconds = parse_real(text);
  if (seconds < 0.01 || seconds > 1000) throw BadValue("choose from 0.01 to 1000");
  return seconds;
}

}  // namespace

std::string FigureOptions::signature() const {
  return shell_line(
      words(fmt::format("--nodes {} --sizes {} --homogeneities {} --repeats {} --seconds {}{}",
                        nodes, fmt::join(sizes, ","), fmt::join(homogeneities, ","), repeats,
                        seconds, emulate ? " --emulate" : "")) +
      machine);
}

FigureOptions read_options(const Words& words) {
  FigureOptions chosen;
  if (std::ranges::count(words, "--quick") > 0) {
    chosen.seconds = 0.8;
    chosen.repeats = 1;
    chosen.homogeneities = {1, 0.45, 0.14};
  }
  using Text = const std::string&;
  const std::map<std::string, bool*> switches{{"--emulate", &chosen.emulate},
                                              {"--fresh", &chosen.fresh},
                                              {"--redraw", &chosen.redraw},
                                              {"--help", &chosen.help}};
  const auto for_host = [&](const char* option) {
    return [&chosen, option](Text text) { chosen.machine = chosen.machine + Words{option, text}; };
  };
  const std::map<std::string, std::function<void(Text)>> options{
      {"--output", [&](Text text) { chosen.output = text; }},
      {"--nodes",
       [&](Text text) { chosen.nodes = static_cast<int>(parse_count(text, 2, max_workers)); }},
      {"--sizes", [&](Text text) { chosen.sizes = parse_sizes(text); }},
      {"--homogeneities", [&](Text text) { chosen.homogeneities = parse_homogeneities(text); }},
      {"--repeats",
       [&](Text text) { chosen.repeats = static_cast<int>(parse_count(text, 1, 100)); }},
      {"--seconds", [&](Text text) { chosen.seconds = parse_seconds(text); }},
      {"--hosts", for_host("--hosts")},
      {"--hostfile", for_host("--hostfile")},
      {"--master", for_host("--master")}};

  Faults faults;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    try {
      if (switches.contains(word)) {
        *switches.at(word) = true;
      } else if (options.contains(word)) {
        if (++i == words.size() || words[i].empty()) throw BadValue("needs a value; see --help");
        options.at(word)(words[i]);
      } else if (word != "--quick") {
        throw BadValue("no such option; see --help");
      }
    } catch (const BadValue& fault) {
      faults.push_back(printable(word) + ": " + fault.what());
    }
  }
  if (chosen.fresh && chosen.redraw)
    faults.emplace_back("--fresh leaves nothing to --redraw; drop one");
  if (chosen.nodes > std::ranges::min(chosen.sizes))
    faults.emplace_back("more nodes than rows; raise --sizes");
  refuse_if_any(faults);
  return chosen;
}

}  // namespace ising
