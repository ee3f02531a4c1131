// ising-figures: measures the paper's figures, draws them, and judges its claims.
#include <fmt/format.h>

#include "host/support/exit_status.hpp"
#include "host/support/output_file.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"
#include "paper-figures/claims.hpp"
#include "paper-figures/drawing.hpp"
#include "paper-figures/measuring.hpp"

namespace ising {
namespace {

int make_figures(const Words& words) {
  const FigureOptions chosen = read_options(words);
  if (chosen.help) {
    write_file("-", figures_help());
    return exit_finished;
  }
  check_drawing_tools();
  catch_stop_signals();
  if (!chosen.redraw) measure(chosen);

  const std::string directory = printable(chosen.output.string());
  const Samples samples = of_newest_protocol(stored_samples(chosen.output));
  if (samples.empty())
    throw BadInput(directory + " has no runs to draw; measure first, without --redraw");
  draw_figures(samples, chosen.output);
  write_file("-", fmt::format("The figures and their data are in the folder {}.\n\n{}", directory,
                              claims_text(samples)));
  return exit_finished;
}

}  // namespace
}  // namespace ising

int main(int argc, char** argv) {
  return ising::exit_status_of(
      [&] {
        return ising::make_figures({argv + 1, argv + argc});
      },
      "stopped; the finished runs are kept, and the same command goes on from them");
}
