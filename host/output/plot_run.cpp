#include "host/output/plot.hpp"

#include "host/output/gnuplot.hpp"
#include "host/output/plot_style.hpp"
#include "host/support/output_file.hpp"

namespace ising {
namespace {

struct Trace {
  // The measurements end with the one of number `last`, and are drawn so many `together`.
  void add(const BinnedSeries& series, double together, std::int64_t last, const Physics& physics) {
    const Bins bins = series.bins.merged(std::llround(together / series.bin_size));
    auto before = static_cast<double>(last);
    for (std::size_t bin = 0; bin < bins.size(); ++bin) before -= bins.count(bin);
    for (std::size_t bin = 0; bin < bins.size(); before += bins.count(bin++)) {
      const Averages averages = Averages{&physics, &series.origin}.add(bins[bin]);
      const double middle = before + (bins.count(bin) + 1) / 2;
      Values& sums = by_sweep[middle * static_cast<double>(physics.measure_every)];
      sums.resize(ranges.size() + 1);
      for (std::size_t i = 0; i < ranges.size(); ++i)
        sums[i] += physics.observables()[i].value(averages);
      sums.back() += 1;
    }
  }

  std::string rows() {
    std::string text;
    for (const auto& [sweep, sums] : by_sweep) {
      text += fmt::format("{}", sweep);
      for (std::size_t i = 0; i < ranges.size(); ++i) {
        text += fmt::format(" {}", sums[i] / sums.back());
        ranges[i].take(sums[i] / sums.back());
      }
      text += '\n';
    }
    return text;
  }

  std::vector<AxisRange> ranges;
  std::map<double, Values> by_sweep = {};  // sums over the replicas, and last their count
};

}  // namespace

void plot_run(const std::string& name, const Physics& physics,
              const std::map<std::int64_t, Progress>& replicas, const Result& result) {
  double together = 1;
  for (const auto& [point, progress] : replicas)
    together = std::max({together, progress.lead_in.bin_size, progress.series.bin_size});
  const std::int64_t every = physics.measure_every;
  Trace trace{std::vector<AxisRange>(std::min<std::size_t>(2, physics.theory->quantities.size()))};
  for (const auto& [point, progress] : replicas) {
    trace.add(progress.lead_in, together, std::min(progress.sweep, physics.thermalize) / every,
              physics);
    trace.add(progress.series, together, progress.sweep / every, physics);
  }
  const std::string means =
      fmt::format("\nEach point is the mean of up to {} measurements{}",
                  together * static_cast<double>(replicas.size()),
                  replicas.size() > 1 ? fmt::format(", from {} replicas", replicas.size()) : "");

  std::string script =
      plot_style + fmt::format(
                       R"($trace << END
{0}0 NaN NaN
END
set multiplot layout {1},1 margins 0.11,0.96,0.17,0.88 spacing 0,0.07 title {2}
set xrange [0:{3}.0]
set object 1 rectangle from 0, graph 0 to {4}.0, graph 1 behind fillcolor "#d8d8d8" fillstyle solid noborder
set key at screen 0.53, 0.04 center horizontal Left reverse
)",
                       trace.rows(), trace.ranges.size(),
                       gnuplot_text(fmt::format("{}, {}, T = {:.7g}, {}, seed {}{}",
                                                physics.theory->title, physics.lattice.text(" × "),
                                                physics.temperature, physics.method(), physics.seed,
                                                together > 1 || replicas.size() > 1 ? means : "")),
                       std::max<std::int64_t>(1, result.sweeps_done),
                       result.statistics.thermalization);
  for (std::size_t i = 0; i < trace.ranges.size(); ++i) {
    const Observable& drawn = physics.observables()[i];
    const double exact = drawn.exact ? drawn.exact(physics) : NAN;
    const double mean = result.statistics[drawn.key].mean.value_or(NAN);
    const auto level = [](double value) {
      return std::isnan(value) ? "NaN" : fmt::format("{}", value);
    };
    trace.ranges[i].take(exact);
    script += fmt::format(
        R"(set ylabel {}
set yrange {}
{}
plot $trace using 1:{} with lines linetype 1 title "measured", \
  NaN with boxes fillcolor "#d8d8d8" fillstyle solid noborder title "thermalization", \
  {} linecolor "black" linewidth 1.5 title "mean", \
  {} linecolor "#c04000" linewidth 2 dashtype 2 title "{}"
)",
        gnuplot_text(drawn.name + (physics.theory->are_totals ? " per spin" : "")),
        trace.ranges[i].text(),
        std::string(i > 0 ? "unset key\n" : "") +
            (i + 1 == trace.ranges.size() ? "set xlabel 'sweep'" : ""),
        i + 2, level(mean), level(exact), physics.theory->is_built_in() ? "exact" : "");
  }
  write_file(name, drawn_by_gnuplot(name, {9, 6}, script + "unset multiplot\n"));
}

}  // namespace ising
