#include "paper-figures/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/support/command_line.hpp"

namespace ising {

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

using Text = const std::string&;
using Chosen = FigureOptions&;

struct FigureOption {
  OptionSyntax syntax;
  void (*read)(Chosen, Text) = nullptr;  // without one, it is passed on to ising-host
};

constexpr auto figure_options = std::to_array<FigureOption>({
    {{"output", "DIR", "the folder for the data and the pictures (figures)"},
     [](Chosen c, Text text) { c.output = text; }},
    {{"quick", "", "a coarse version: --seconds 0.8 --repeats 1 --homogeneities 0.45,0.14"},
     [](Chosen, Text) {}},
    {{"nodes", "N", "the nodes in all figures but 1, 7, 8, 10 and 12 (4)"},
     [](Chosen c, Text text) { c.nodes = static_cast<int>(parse_count(text, 2, max_workers)); }},
    {{"sizes", "L1,L2", "the two lattice sizes of figures 2 to 4 (1000,2000)"},
     [](Chosen c, Text text) { c.sizes = parse_sizes(text); }},
    {{"homogeneities", "H1,...", "the homogeneities H to aim for, besides 1 (0.7,0.45,0.25,0.14)"},
     [](Chosen c, Text text) { c.homogeneities = parse_homogeneities(text); }},
    {{"repeats", "N", "runs for each point (3)"},
     [](Chosen c, Text text) { c.repeats = static_cast<int>(parse_count(text, 1, 100)); }},
    {{"seconds", "S", "the scale of all runs; a steady state is measured for about S/2 (3)"},
     [](Chosen c, Text text) { c.seconds = parse_seconds(text); }},
    {{"emulate", "", "use fixed-rate nodes even where each node could have a CPU"},
     [](Chosen c, Text) { c.emulate = true; }},
    {{"hosts", "LIST", "use these nodes, named as for ssh (your running PVM, or this computer)"}},
    {{"hostfile", "FILE", "use the nodes that FILE lists"}},
    {{"network", "ssh|direct", "how those nodes talk, as for ising-host (ssh)"}},
    {{"master", "NAME", "the name under which those nodes reach this computer"}},
    {{"fresh", "", "discard the runs in DIR first"}, [](Chosen c, Text) { c.fresh = true; }},
    {{"redraw", "", "draw from the runs in DIR, and measure nothing"},
     [](Chosen c, Text) { c.redraw = true; }},
    {{"help", "", "print this page"}, [](Chosen c, Text) { c.help = true; }},
});

Syntax syntax() {
  Syntax all;
  for (const FigureOption& option : figure_options) all.push_back(option.syntax);
  return all;
}

}  // namespace

std::string figures_help() {
  return "Usage: ising-figures [OPTION]...\n"
         "Measures the paper's figures with ising-host, draws them with gnuplot, and judges its "
         "claims.\n"
         "Run it again after an interruption, and it goes on from the runs that it has.\n"
         "Defaults are in brackets.\n" +
         help_on("Options", syntax());
}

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
  Faults faults;
  parse_command_line(syntax(), words, faults, [&](Text name, const Given& given) {
    const auto read = std::ranges::find(figure_options, name, [](const auto& one) {
                        return one.syntax.name;
                      })->read;
    try {
      require(!given.text.empty(), "needs a value; see --help");
      read != nullptr ? read(chosen, given.text)
                      : void(chosen.machine = chosen.machine + Words{"--" + name, given.text});
    } catch (const BadValue& fault) {
      faults.push_back(given.where + ": " + fault.what());
    }
  });
  if (chosen.fresh && chosen.redraw)
    faults.emplace_back("--fresh leaves nothing to --redraw; drop one");
  if (chosen.nodes > std::ranges::min(chosen.sizes))
    faults.emplace_back("more nodes than rows; raise --sizes");
  refuse_if_any(faults);
  return chosen;
}

}  // namespace ising
