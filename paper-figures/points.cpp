#include "paper-figures/points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "host/balance/performance_model.hpp"
#include "paper-figures/communication_model.hpp"
#include "paper-figures/csv.hpp"

namespace ising {
namespace {

class Collector {
 public:
  // The point's value is `value` / `unit`.
  void add(const std::string& series, const Sample& run, double h, double x, double value,
           double unit = 1) {
    const double place = run.experiment == "period" || run.experiment == "moving" ? x : run.nominal;
    Repeats& repeats = groups_.try_emplace({series, run.size, place}, Repeats{run}).first->second;
    repeats.h.push_back(h);
    repeats.x.push_back(x);
    repeats.values.push_back(value / unit);
    repeats.units.push_back(unit);
  }

  Points points() const {
    Points points;
    for (const auto& [key, r] : groups_) {
      points.push_back({std::get<0>(key), r.first, median(r.h), median(r.x), median(r.values),
                        std::ranges::min(r.values), std::ranges::max(r.values),
                        static_cast<int>(r.values.size()), median(r.units)});
    }
    return points;
  }

 private:
  struct Repeats {
    Sample first;
    std::vector<double> h = {}, x = {}, values = {}, units = {};
  };
  std::map<std::tuple<std::string, double, double>, Repeats> groups_;
};

// Null if an interruption came between the two.
const Sample* unbalanced_twin(const Samples& samples, Sample run, double nominal) {
  run.balance = "off";
  run.nominal = nominal;
  const auto found =
      std::ranges::find_if(samples, [&](const Sample& s) { return s.same_run(run); });
  return found == samples.end() ? nullptr : &*found;
}

Points speedups(const Samples& samples, const std::string& experiment, double Sample::*x) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != experiment || run.balance == "off") continue;
    if (const Sample* off = unbalanced_twin(samples, run, run.nominal)) {
      collector.add(run.balance + (run.setting.empty() ? "" : "-" + run.setting), run,
                    off->homogeneity, off->*x, run.steady_mups / off->steady_mups);
    }
  }
  return collector.points();
}

// The model's rate in MUps for a run like this one, at another H or n_resize.
double predicted_rate(const Costs& costs, const Sample& run, double x) {
  if (run.experiment == "period") return costs.whole_rate(run.nominal, x, run.sweeps);
  return costs.steady_rate(x, run.balance == "off" ? 0 : std::stod(run.balance));
}

Points with_predictions(const Samples& samples, Points points) {
  for (Point& point : points) {
    if (const auto costs = costs_at(samples, point.first.size))
      point.predicted = predicted_rate(*costs, point.first, point.x) / point.unit;
  }
  return points;
}

}  // namespace

Points relative_rates(const Samples& samples) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != "model" || (run.balance != "off" && run.balance != shown_period))
      continue;
    if (const Sample* unloaded = unbalanced_twin(samples, run, 1)) {
      collector.add(run.balance == "off" ? "off" : "paper", run, run.homogeneity, run.homogeneity,
                    run.steady_mups,
                    run.node_mups > 0 ? unloaded->summed_mups : unloaded->steady_mups);
    }
  }
  return with_predictions(samples, collector.points());
}

Points shared_rates(const Samples& samples) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != "speedup" || run.load_mode != "shared") continue;
    if (const Sample* off = unbalanced_twin(samples, run, run.nominal)) {
      collector.add(run.balance + "-shared", run, off->homogeneity, off->homogeneity,
                    run.steady_mups, run.nodes * run.node_mups);
    }
  }
  return collector.points();
}

Points rates(const Samples& samples, double size) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != "model" || run.size != size) continue;
    collector.add(run.balance, run, run.homogeneity, run.homogeneity, run.steady_mups);
  }
  return with_predictions(samples, collector.points());
}

Points speedups_by_h(const Samples& samples) {
  return speedups(samples, "speedup", &Sample::homogeneity);
}
Points speedups_by_work(const Samples& samples) {
  return speedups(samples, "blindness", &Sample::work_ms);
}

Points physics_points(const Samples& samples) {
  const bool has_scan = std::ranges::count(samples, "scan", &Sample::experiment) > 0;
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != (has_scan ? "scan" : "physics")) continue;
    if (has_scan) collector.add("binder", run, run.homogeneity, run.nominal, run.binder);
    if (run.size != physics_size) continue;
    collector.add("energy", run, run.homogeneity, run.nominal, run.energy);
    collector.add("specific_heat", run, run.homogeneity, run.nominal, run.specific_heat);
    collector.add("abs_magnetization", run, run.homogeneity, run.nominal, run.abs_magnetization);
  }
  return collector.points();
}

std::optional<Point> binder_crossing(const Samples& samples) {
  Collector collector;
  for (Sample run : samples) {
    const double temperature = std::exchange(run.nominal, 0);
    if (run.experiment == "crossing") collector.add("", run, 1, temperature, run.binder);
  }
  const Points points = collector.points();
  return points.empty() ? std::nullopt : std::optional(points.back());
}

Points scaling_points(const Samples& samples) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != "scaling") continue;
    collector.add(run.balance + "-" + run.setting, run, run.homogeneity, run.nodes, run.steady_mups,
                  run.summed_mups);
  }
  return collector.points();
}

Points period_points(const Samples& samples) {
  Collector collector;
  for (const Sample& run : samples) {
    const auto costs = run.experiment == "period" ? costs_at(samples, run.size) : std::nullopt;
    if (!costs) continue;
    const double optimum =
        costs->sites / costs->computing / 1e6 * balanced_rate(costs->nodes, run.nominal);
    collector.add("paper", run, run.homogeneity, std::stod(run.balance), run.mups,
                  run.node_mups > 0 ? run.summed_mups : optimum);
  }
  return with_predictions(samples, collector.points());
}

Points moving_points(const Samples& samples) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment == "moving")
      collector.add(run.balance, run, run.homogeneity, std::stod(run.setting), run.mups,
                    run.summed_mups);
  }
  return collector.points();
}

std::string model_curves_csv(const Samples& samples, const Points& points) {
  std::string text = "series,size,x,value\n";
  std::set<std::pair<std::string, double>> drawn;
  for (const Point& point : points) {
    const auto costs = costs_at(samples, point.first.size);
    if (!costs || !drawn.emplace(point.series, point.first.size).second) continue;
    for (int i = 1; i <= 50; ++i) {
      const double x =
          point.first.experiment == "period" ? std::exp2(4 * (i - 1) / 49.0) : i / 50.0;
      text += fmt::format("{},{},{:.6g},{:.6g}\n", point.series, point.first.size, x,
                          predicted_rate(*costs, point.first, x) / point.unit);
    }
  }
  return text;
}

double best_period(const Samples& samples, double size, double repeat) {
  std::map<double, std::vector<double>> rates;
  for (const Sample& run : samples) {
    if (run.experiment != "period" || run.size != size || (repeat >= 0 && run.repeat != repeat))
      continue;
    rates[std::stod(run.balance)].push_back(run.mups);
  }
  const auto best =
      std::ranges::max_element(rates, {}, [](const auto& entry) { return median(entry.second); });
  return best == rates.end() ? 0 : best->first;
}

std::vector<double> sizes_of(const Samples& samples) {
  std::vector<double> sizes;
  for (const Sample& run : samples) {
    if (run.experiment == "model" && std::ranges::count(sizes, run.size) == 0)
      sizes.push_back(run.size);
  }
  return sizes;
}

std::string points_csv(const Points& points) {
  std::string text =
      "series,size,nodes,nominal_h,measured_h,x,value,low,high,repeats,load_mode,command,"
      "hardware,predicted\n";
  for (const Point& p : points) {
    const Sample& run = p.first;
    text += fmt::format("{},{},{},{},{:.4f},{:.6g},{:.6g},{:.6g},{:.6g},{},", p.series, run.size,
                        run.nodes, run.load_mode == "none" ? 1 : run.nominal, p.measured_h, p.x,
                        p.value, p.low, p.high, p.repeats) +
            csv_line({run.load_mode, run.command, run.hardware,
                      p.predicted ? fmt::format("{:.6g}", *p.predicted) : ""});
  }
  return text;
}

}  // namespace ising
