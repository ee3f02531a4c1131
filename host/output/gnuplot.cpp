#include "host/output/gnuplot.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/support/subprocess.hpp"

namespace ising {
namespace {

// The three formats measure their letters, lines and symbols differently. These factors make them
// alike.
std::string preamble(const std::string& name, Inches size) {
  const auto terminal = [&](const char* kind, double per_inch, const char* scales, double symbol) {
    return fmt::format(
        "set encoding utf8\nset terminal {} size {:g},{:g} font 'sans,12' background 'white' "
        "{}\nsymbol = {}\n",
        kind, per_inch * size.width, per_inch * size.height, scales, symbol);
  };
  if (name.ends_with(".pdf")) return terminal("pdfcairo", 1, "fontscale 0.54", 0.9);
  if (name.ends_with(".svg")) return terminal("svg", 100, "", 0.8);
  return terminal("pngcairo", 150, "fontscale 1.12 linewidth 1.5", 1.6);
}

}  // namespace

// gnuplot ignores its write errors, so it writes no file itself.
std::string drawn_by_gnuplot(const std::string& name, Inches size, const std::string& script) {
  Subprocess gnuplot({{"gnuplot", "--default-settings"}});
  gnuplot.type(preamble(name, size) + script);
  const Outcome outcome = gnuplot.wait(HUGE_VAL);
  if (outcome.status == 0 && !outcome.output.empty()) return outcome.output;
  throw std::runtime_error(fmt::format(
      "gnuplot has failed ({}); try another format, or install gnuplot 5 with cairo, as with: apt "
      "install gnuplot-nox",
      printable(split(trimmed(outcome.errors), '\n').back())));
}

}  // namespace ising
