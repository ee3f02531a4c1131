#include "paper-figures/drawing.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/balance/performance_model.hpp"
#include "host/physics/ising/exact_solution.hpp"
#include "host/support/output_file.hpp"
#include "host/support/subprocess.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "paper-figures/csv.hpp"
#include "paper-figures/points.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double gnuplot_seconds = 120;

fs::path script(const std::string& name) {
  return fs::path(sibling_program("../share/pvm-ising/figures/" + name + ".gp")).lexically_normal();
}

// gnuplot runs in the directory and is told only numbers, so no text of the user's can reach it as
// a command.
class Easel {
 public:
  Easel(const Samples& samples, fs::path directory)
      : samples_(samples), directory_(std::move(directory)) {}

  using Numbers = std::map<std::string, double>;

  void draw(int figure, const std::string& name, const std::string& csv,
            const Numbers& numbers) const {
    write_file(directory_ / fmt::format("figure{}.csv", figure), csv);
    for (const int svg : {0, 1}) {
      std::string variables = fmt::format("figure={};svg={}", figure, svg);
      for (const auto& [variable, value] : numbers)
        variables += fmt::format(";{}={}", variable, value);
      const Outcome outcome =
          Subprocess(
              {{"gnuplot", "-d", "-e", variables, script("style"), script(name)}, {}, directory_})
              .wait(gnuplot_seconds);
      if (outcome.status != 0) throw std::runtime_error("gnuplot failed: " + outcome.errors);
      write_file(directory_ / fmt::format("figure{}.{}", figure, svg == 1 ? "svg" : "png"),
                 outcome.output);  // gnuplot itself would ignore a full disk
    }
  }

  void draw(int figure, const std::string& name, const Points& points, Numbers numbers = {},
            const Points& more = {}) const {
    if (points.empty()) return;
    numbers.merge(numbers_of(points.front().first));
    numbers["first_size"] = points.front().first.size;
    numbers["last_size"] = points.back().first.size;
    numbers["has_model"] = points.back().predicted ? 1 : 0;
    if (points.back().predicted)
      write_file(directory_ / fmt::format("figure{}-model.csv", figure),
                 model_curves_csv(samples_, points));
    Points all = points;
    all.insert(all.end(), more.begin(), more.end());
    numbers["has_more"] = more.empty() ? 0 : 1;
    draw(figure, name, points_csv(all), numbers);
  }

  static Numbers numbers_of(const Sample& run) {
    return {{"n", run.nodes}, {"emulated", run.load_mode == "emulated" ? 1 : 0}};
  }

 private:
  const Samples& samples_;
  fs::path directory_;
};

std::string model_csv() {
  std::string text = "h,balanced,unbalanced\n";
  for (int i = 0; i <= 50; ++i) {
    const double h = i / 50.0;
    text += fmt::format("{},{:.6f},{:.6f}\n", h, balanced_rate(4, h), unbalanced_rate(4, h));
  }
  return text;
}

// |m| is Yang's, for the infinite lattice.
std::string exact_csv(std::int64_t size) {
  std::string text = "temperature,energy,specific_heat,abs_magnetization\n";
  for (int i = 300; i <= 640; ++i) {
    const double t = i / 200.0;
    const Exact exact = exact_solution({size, size}, t);
    const double m =
        t < critical_temperature ? std::pow(1 - std::pow(std::sinh(2 / t), -4), 0.125) : 0;
    text += fmt::format("{},{:.6f},{:.6f},{:.6f}\n", t, exact.energy, exact.specific_heat, m);
  }
  return text;
}

// Each period of the balance log becomes one row for each worker: where its stripe ends.
std::string timeline_csv(const Sample& run, const std::string& log) {
  std::string text = "seconds,worker,boundary,mups,measured_h,load_mode,command,hardware\n";
  double boundary = 0;
  double sweep = 0;
  double seconds = 0;
  double mups = 0;
  for (const CsvRow& row : parse_csv(log)) {
    const auto number = [&](const char* column) { return parse_real(row.at(column)); };
    if (number("worker") == 1) {
      if (number("sweep") > sweep)  // not so if a straggler was parked between two periods
        mups =
            run.size * run.size * (number("sweep") - sweep) / (number("seconds") - seconds) / 1e6;
      sweep = number("sweep");
      seconds = number("seconds");
      boundary = 1;
    }
    boundary += number("rows");
    const bool first = text.find('\n') + 1 == text.size();
    text += fmt::format("{},{},{},{:.6g},", seconds, number("worker"), boundary, mups) +
            csv_line({row.at("homogeneity"), run.load_mode, first ? run.command : "",
                      first ? run.hardware : ""});
  }
  return text;
}

// The rate of each period of a balance log.
std::string convergence_rows(const Sample& run, const std::string& log) {
  std::string text;
  double sweep = 0;
  double seconds = 0;
  for (const CsvRow& row : parse_csv(log)) {
    if (row.at("worker") != "1" || parse_real(row.at("sweep")) == sweep) continue;
    const double sweeps = parse_real(row.at("sweep")) - sweep;
    const double lasted = parse_real(row.at("seconds")) - seconds;
    const double mups = run.size * run.size * sweeps / lasted / 1e6;
    const bool first = text.empty();
    for (const double x : {seconds, seconds + lasted}) {
      text += fmt::format("{},{:.6f},{:.6g},", run.balance, x, mups) +
              csv_line({run.load_mode, first ? run.command : "", first ? run.hardware : ""});
    }
    sweep += sweeps;
    seconds += lasted;
  }
  return text;
}

void draw_convergence(const Easel& easel, const Samples& samples, const fs::path& directory) {
  std::string rows;
  Easel::Numbers numbers;
  for (const Sample& run : samples) {
    if (run.experiment != "convergence") continue;
    rows += convergence_rows(run, file_text(directory / ("convergence-" + run.balance + ".csv")));
    numbers = Easel::numbers_of(run);
    numbers.insert({{"first_size", run.size}, {"h", run.nominal}, {"optimum", run.summed_mups}});
  }
  if (!rows.empty())
    easel.draw(9, "convergence", "series,x,value,load_mode,command,hardware\n" + rows, numbers);
}

// When the load changed: after each fifth of the sweeps.
Easel::Numbers changes_of_load(const std::string& log) {
  const std::vector<CsvRow> rows = parse_csv(log);
  Easel::Numbers times;
  for (const CsvRow& row : rows) {
    const double fifths = 5 * parse_real(row.at("sweep")) / parse_real(rows.back().at("sweep"));
    if (fifths == std::round(fifths))
      times[fmt::format("t{}", fifths)] = parse_real(row.at("seconds"));
  }
  return times;
}

}  // namespace

void check_drawing_tools() {
  if (Subprocess({{"gnuplot", "--version"}}).wait(gnuplot_seconds).status != 0) {
    throw std::runtime_error("there is no gnuplot; install it (Debian's package gnuplot-nox)");
  }
  if (!fs::exists(script("style"))) {
    throw std::runtime_error("there is no " + script("style").string() +
                             "; install with make install");
  }
}

void draw_figures(const Samples& samples, const fs::path& directory) {
  const Easel easel(samples, directory);
  easel.draw(1, "model", model_csv(), {{"n", 4}, {"emulated", 0}});
  easel.draw(2, "relative", relative_rates(samples), {{"period", parse_real(shown_period)}},
             shared_rates(samples));
  int figure = 3;
  for (const double size : sizes_of(samples)) easel.draw(figure++, "rates", rates(samples, size));
  const Points speedups = speedups_by_h(samples);
  Easel::Numbers nodes{{"fixed_n", 0}, {"slow_n", 0}, {"fast_n", 0}};
  for (const Point& point : speedups) {
    const Sample& run = point.first;
    nodes[run.setting + "_n"] = run.nodes;
    nodes[run.setting + "_mode"] = run.load_mode == "shared" ? 2 : run.load_mode == "real" ? 1 : 0;
  }
  easel.draw(5, "speedup", speedups, nodes);
  for (const Sample& run : samples) {
    if (run.setting != "changing") continue;
    const std::string log = file_text(directory / "timeline.csv");
    if (log.empty()) continue;
    Easel::Numbers numbers = changes_of_load(log);
    numbers.merge(Easel::numbers_of(run));
    numbers["first_size"] = run.size;
    easel.draw(6, "timeline", timeline_csv(run, log), numbers);
  }
  if (const Points points = speedups_by_work(samples); !points.empty()) {
    easel.draw(7, "blindness", points, {{"allowed", speedup(points.front().first.nominal)}});
  }
  if (const Points points = physics_points(samples); !points.empty()) {
    write_file(directory / "figure8-exact.csv", exact_csv(std::llround(points.front().first.size)));
    const Point crossing = binder_crossing(samples).value_or(Point{});
    const bool has_binder = std::ranges::count(points, "binder", &Point::series) > 0;
    easel.draw(8, "physics", points,
               {{"has_binder", has_binder ? 1 : 0},
                {"critical", critical_temperature},
                {"crossing_t", crossing.x},
                {"crossing_u", crossing.value}});
  }
  draw_convergence(easel, samples, directory);
  easel.draw(10, "scaling", scaling_points(samples));
  easel.draw(11, "period", period_points(samples));
  easel.draw(12, "moving", moving_points(samples));
}

}  // namespace ising
