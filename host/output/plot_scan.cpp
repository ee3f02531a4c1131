#include "host/output/plot.hpp"

#include "host/output/gnuplot.hpp"
#include "host/output/plot_style.hpp"
#include "host/output/scaling_report.hpp"
#include "host/output/warnings.hpp"
#include "host/support/output_file.hpp"

namespace ising {
namespace {

// An observable, and perhaps the power of L by which it is divided to make all sizes fall on one
// curve against (T - T_c) L^(1/nu).
struct Panel {
  const Observable& observable;
  const char* power_name = nullptr;  // null for a panel against T
  double power = 0;
};

class ScanPlot {
 public:
  ScanPlot(const JobParameters& job, const Results& results) : job_(job), results_(results) {
    for (const double temperature : job.scan.temperatures) temperatures_.take(temperature);
    for (const Observable& observable : theory_.observables) panels_.push_back({observable});
    if (crossing_ == nullptr || std::isnan(crossing_->nu.mean)) return;
    const auto collapse = [&](const std::string& key, const char* name, double power) {
      if (!std::isnan(power)) panels_.push_back({*theory_.find(key), name, power});
    };
    collapse(theory_.roles.order, " × L^(β/ν)", -crossing_->beta_over_nu.mean);
    collapse(theory_.roles.susceptibility, " / L^(γ/ν)", crossing_->gamma_over_nu.mean);
    collapse(theory_.roles.cumulant, "", 0);
  }

  std::size_t panel_rows() const { return panels_.size() / 3 + 1; }  // with the legend

  std::string script() const {
    const Physics& physics = job_.physics;
    const std::string unfinished =
        std::ssize(results_) == job_.rows()
            ? ""
            : fmt::format("; only {} of {} points", results_.size(), job_.rows());
    std::string text =
        plot_style +
        fmt::format(
            R"(set multiplot layout {},3 margins 0.075,0.985,{},0.93 spacing 0.08,{} title {}
)",
            panel_rows(), 0.16 / static_cast<double>(panel_rows()),
            0.2 / static_cast<double>(panel_rows()),
            gnuplot_text(fmt::format("{}, {}, seed {}{}", theory_.title, physics.method(),
                                     physics.seed, unfinished)));
    if (shows_critical()) {
      text += fmt::format("set arrow 1 from {0}, graph 0 to {0}, graph 1 nohead back {1}\n",
                          theory_.critical_temperature, critical_style);
    }
    for (const Panel& one : panels_) text += panel(one);
    return text + legend() + "unset multiplot\n";
  }

 private:
  std::int64_t sizes() const { return std::ssize(job_.scan.sizes); }

  // gnuplot would draw a line that is out of range into the next panel.
  bool shows_critical() const {
    return temperatures_.low() < theory_.critical_temperature &&
           theory_.critical_temperature < temperatures_.high();
  }

  // At most six numbers fit under a panel.
  static std::string x_axis(const char* label, const AxisRange& range) {
    const double least = (range.high() - range.low()) / 6;
    const double decade = std::pow(10, std::floor(std::log10(least)));
    return fmt::format("set xlabel '{}'\nset xrange {}\nset xtics {}\n", label, range.text(),
                       decade * (least < 2 * decade   ? 2
                                 : least < 5 * decade ? 5
                                                      : 10));
  }

  // An exact value costs as much as the lattice is wide.
  std::string curve(auto value_at, AxisRange& range) const {
    const std::int64_t steps = std::clamp<std::int64_t>(
        4'000'000 / sizes() / std::max(job_.physics.lattice.width, job_.physics.lattice.height), 10,
        300);
    const auto [first, last] = std::ranges::minmax(job_.scan.temperatures);
    const double low = std::max(temperatures_.low(), first / 2);
    std::string rows;
    for (std::int64_t step = 0; step <= steps; ++step) {
      const double t = std::lerp(low, temperatures_.high(),
                                 static_cast<double>(step) / static_cast<double>(steps));
      const double value = value_at(t);
      if (t >= first && t <= last) range.take(value);
      rows += fmt::format("{} {}\n", t, value);
    }
    return rows;
  }

  // In the order of temperature: x, the mean, its error, and 1 if it has a warning. The huge errors
  // of rows in doubt may run off the panel.
  std::string points(std::int64_t size, const Panel& panel, AxisRange& xs, AxisRange& range) const {
    const bool is_collapse = panel.power_name != nullptr;
    if (is_collapse && !job_.scan.sizes[size].has_equal_sides()) return "";
    const auto side = static_cast<double>(job_.scan.sizes[size].height);
    const double unit = std::pow(side, panel.power);
    const std::int64_t count = std::ssize(job_.scan.temperatures);
    std::map<double, std::string> rows;
    for (std::int64_t point = size * count; point < (size + 1) * count; ++point) {
      if (!results_.contains(point)) continue;
      const Physics physics = job_.row(point);
      const Estimate estimate = results_.at(point)[panel.observable.key];
      if (!estimate.mean) continue;
      const bool is_warned = warning_about(results_.at(point), physics).has_value();
      const double error = estimate.error.value_or(0);
      const double shown = results_.at(point).doubt == Doubt::none ? error : 0;
      for (const double end : {-shown, shown}) range.take((*estimate.mean + end) / unit);
      const double x = is_collapse ? (physics.temperature - crossing_->temperature.mean) *
                                         std::pow(side, 1 / crossing_->nu.mean)
                                   : physics.temperature;
      xs.take(x);
      rows[x] = fmt::format("{} {} {} {:d}\n", x, *estimate.mean / unit, error / unit, is_warned);
    }
    std::string text;
    for (const auto& row : rows) text += row.second;
    return text;
  }

  std::string panel(const Panel& panel) const {
    const Observable& observable = panel.observable;
    const bool is_collapse = panel.power_name != nullptr;
    AxisRange xs;
    AxisRange range;
    std::string data;
    std::string plots = "plot NaN";
    const std::ptrdiff_t number = &panel - panels_.data();
    int blocks = 0;
    const auto add = [&](const std::string& rows, const std::vector<std::string>& styles) {
      if (rows.empty()) return;
      data += fmt::format("$d{}_{} << END\n{}END\n", number, ++blocks, rows);
      for (const std::string& style : styles)
        plots += fmt::format(", $d{}_{} {}", number, blocks, style);
    };
    const std::string_view key = observable.key;
    if (observable.if_infinite && !is_collapse) {
      AxisRange unused;
      add(curve(observable.if_infinite, unused), {exact_style});
    }
    for (std::int64_t size = 0; size < sizes() && observable.exact; ++size) {
      add(curve(
              [&](double t) {
                return observable.exact({job_.scan.sizes[size], t});
              },
              range),
          {fmt::format("with lines linetype {} linewidth 0.8", size + 1)});
    }
    for (std::int64_t size = 0; size < sizes(); ++size) {
      // gnuplot's own error bars would erase what lies round their symbols.
      std::vector styles{fmt::format("using 1:($2-$3):(0):(2*$3) with vectors heads size screen "
                                     "0.0025,90 fixed linetype {}",
                                     size + 1),
                         fmt::format("using 1:2 with points linetype {}", size + 1),
                         fmt::format("using 1:($4 > 0 ? $2 : NaN) {}", warned_style)};
      if (!observable.exact && !is_collapse)
        styles.push_back(
            fmt::format("using 1:2 with lines linetype {} linewidth 0.7 dashtype 3", size + 1));
      add(points(size, panel, xs, range), styles);
    }
    const bool is_logarithmic = key == theory_.roles.susceptibility && range.spans_decades();
    const char* unit = key != theory_.roles.cumulant && theory_.are_totals ? " per spin" : "";
    return data +
           (is_collapse ? "unset arrow 1\n" + x_axis("(T − T_c) L^{1/ν}", xs)
                        : x_axis("temperature T, in J/k", temperatures_)) +
           fmt::format("set ylabel {}\n{}\n{}\n",
                       gnuplot_text(observable.name + (is_collapse ? panel.power_name : unit)),
                       is_logarithmic ? range.logarithmic_y() : range.linear_y(), plots);
  }

  std::string legend() const {
    std::string text =
        "unset border; unset tics; unset grid; unset xlabel; unset ylabel; unset arrow 1\n"
        "set key top left Left reverse at graph -0.15, 1 spacing 1.1\n";
    const std::string found =
        crossing_ == nullptr
            ? ""
            : fmt::format("From L = {} and {}: T_c = {}\\nν = {}, γ/ν = {},\\nβ/ν = {}",
                          crossing_->sides[0], crossing_->sides[1],
                          with_error(crossing_->temperature), with_error(crossing_->nu),
                          with_error(crossing_->gamma_over_nu),
                          with_error(crossing_->beta_over_nu));
    text += fmt::format("set label 1 \"{}\" at graph -0.1, 0.05\nplot [0:1] [0:1] ", found);
    for (std::int64_t size = 0; size < sizes(); ++size) {
      text += fmt::format("{}NaN with points linetype {} title '{}'", size > 0 ? ", " : "",
                          size + 1, job_.scan.sizes[size].text(" × "));
    }
    if (theory_.is_built_in())
      text += fmt::format(", NaN {} title 'exact (for |m|: infinite lattice)'", exact_style);
    if (shows_critical())
      text += fmt::format(", NaN {} title 'exact T_c = {:.6f}'", critical_style,
                          theory_.critical_temperature);
    const bool has_warnings = std::ranges::any_of(results_, [&](const auto& row) {
      return warning_about(row.second, job_.row(row.first)).has_value();
    });
    if (has_warnings) text += fmt::format(", NaN {} title 'has a warning'", warned_style);
    return text + "\n";
  }

  static constexpr const char* exact_style = "with lines linecolor '#606060' linewidth 0.8";
  static constexpr const char* critical_style = "linecolor 'black' dashtype 2";
  static constexpr const char* warned_style =
      "with points pointtype 6 pointsize 1.7*symbol linecolor '#e00000'";

  const JobParameters& job_;
  const Results& results_;
  const Theory& theory_ = *job_.physics.theory;
  Scaling scaling_ = scaling_of(job_.scan, job_.physics, results_);
  const Crossing* crossing_ = scaling_.best();
  AxisRange temperatures_;
  std::vector<Panel> panels_;
};

}  // namespace

void plot_scan(const std::string& name, const JobParameters& job, const Results& results) {
  const ScanPlot plot(job, results);
  write_file(name, drawn_by_gnuplot(name, {11, 3.4 * static_cast<double>(plot.panel_rows())},
                                    plot.script()));
}

}  // namespace ising
