#include "host/output/plot.hpp"

#include "host/output/gnuplot.hpp"
#include "host/output/plot_style.hpp"
#include "host/physics/observables.hpp"
#include "host/support/output_file.hpp"

namespace ising {
namespace {

constexpr std::array drawn{observables[0], observables[1]};  // the energy and |m|

class Trace {
 public:
  // The measurements end with the one of number `last`, and are drawn so many `together`.
  void add(const BinnedSeries& series, double together, std::int64_t last, const Physics& physics) {
    auto before = static_cast<double>(last);
    for (const Moments& bin : series.bins) before -= bin.count;
    for (const Moments& bin : merged(series.bins, std::llround(together / series.bin_size))) {
      const Averages averages{bin, series.origin, static_cast<double>(physics.lattice.sites())};
      const double middle = before + (bin.count + 1) / 2;
      rows += fmt::format("{}", middle * static_cast<double>(physics.measure_every));
      for (std::size_t i = 0; i < drawn.size(); ++i) {
        rows += fmt::format(" {}", drawn[i].value(averages));
        ranges[i].take(drawn[i].value(averages));
      }
      rows += '\n';
      before += bin.count;
    }
  }

  std::string rows;
  std::array<AxisRange, drawn.size()> ranges;
};

}  // namespace

void plot_run(const std::string& name, const Physics& physics, const Progress& progress,
              const Result& result) {
  const double together = std::max(progress.lead_in.bin_size, progress.series.bin_size);
  const std::int64_t every = physics.measure_every;
  Trace trace;
  trace.add(progress.lead_in, together, std::min(progress.sweep, physics.thermalize) / every,
            physics);
  trace.add(progress.series, together, progress.sweep / every, physics);

  std::string script =
      plot_style +
      fmt::format(
          R"($trace << END
{0}0 NaN NaN
END
set multiplot layout 2,1 margins 0.11,0.96,0.17,0.88 spacing 0,0.07 \
  title "2D Ising model, {1} × {2}, T = {3:.7g}, {4}, {5} start, seed {6}{7}"
set xrange [0:{8}.0]
set object 1 rectangle from 0, graph 0 to {9}.0, graph 1 behind fillcolor "#d8d8d8" fillstyle solid noborder
set key at screen 0.53, 0.04 center horizontal Left reverse
)",
          trace.rows, physics.lattice.width, physics.lattice.height, physics.temperature,
          physics.update_title(), name_of(physics.start), physics.seed,
          together > 1 ? fmt::format("\\nEach point is the mean of up to {} measurements", together)
                       : "",
          std::max<std::int64_t>(1, progress.sweep), result.statistics.thermalization);
  for (std::size_t i = 0; i < drawn.size(); ++i) {
    const double exact = result.exact_value(drawn[i]).value_or(NAN);
    const double mean = result.statistics[drawn[i].key].mean.value_or(NAN);
    const auto level = [](double value) {
      return std::isnan(value) ? "NaN" : fmt::format("{}", value);
    };
    trace.ranges[i].take(exact);
    script += fmt::format(
        R"(set ylabel "{} per spin"
set yrange {}
{}
plot $trace using 1:{} with lines linetype 1 title "measured", \
  NaN with boxes fillcolor "#d8d8d8" fillstyle solid noborder title "thermalization", \
  {} linecolor "black" linewidth 1.5 title "mean", \
  {} linecolor "#c04000" linewidth 2 dashtype 2 title "exact"
)",
        drawn[i].name, trace.ranges[i].text(), i == 0 ? "" : "unset key; set xlabel 'sweep'", i + 2,
        level(mean), level(exact));
  }
  write_file(name, drawn_by_gnuplot(name, {9, 6}, script + "unset multiplot\n"));
}

}  // namespace ising
