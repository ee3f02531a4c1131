#include "paper-figures/points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "paper-figures/csv.hpp"

namespace ising {
namespace {

class Collector {
 public:
  void add(const std::string& series, const Sample& run, double h, double x, double value) {
    Repeats& repeats =
        groups_.try_emplace({series, run.size, run.nominal}, Repeats{run, {}, {}, {}})
            .first->second;
    repeats.h.push_back(h);
    repeats.x.push_back(x);
    repeats.values.push_back(value);
  }

  Points points() const {
    Points points;
    for (const auto& [key, r] : groups_) {
      points.push_back({std::get<0>(key), r.first, median(r.h), median(r.x), median(r.values),
                        std::ranges::min(r.values), std::ranges::max(r.values),
                        static_cast<int>(r.values.size())});
    }
    return points;
  }

 private:
  struct Repeats {
    Sample first;
    std::vector<double> h, x, values;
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
                    off->homogeneity, off->*x, run.mups / off->mups);
    }
  }
  return collector.points();
}

}  // namespace

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

Points relative_rates(const Samples& samples) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != "model" || (run.balance != "off" && run.balance != shown_period))
      continue;
    if (const Sample* unloaded = unbalanced_twin(samples, run, 1)) {
      collector.add(run.balance == "off" ? "off" : "paper", run, run.homogeneity, run.homogeneity,
                    run.mups / unloaded->mups);
    }
  }
  return collector.points();
}

Points rates(const Samples& samples, double size) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != "model" || run.size != size) continue;
    collector.add(run.balance, run, run.homogeneity, run.homogeneity, run.mups);
  }
  return collector.points();
}

Points speedups_by_h(const Samples& samples) {
  return speedups(samples, "speedup", &Sample::homogeneity);
}
Points speedups_by_work(const Samples& samples) {
  return speedups(samples, "blindness", &Sample::work_ms);
}

Points physics_points(const Samples& samples) {
  Collector collector;
  for (const Sample& run : samples) {
    if (run.experiment != "physics") continue;
    collector.add("energy", run, run.homogeneity, run.nominal, run.energy);
    collector.add("specific_heat", run, run.homogeneity, run.nominal, run.specific_heat);
    collector.add("abs_magnetization", run, run.homogeneity, run.nominal, run.abs_magnetization);
  }
  return collector.points();
}

std::string best_period(const Samples& samples, double size, double repeat) {
  Samples chosen = samples;
  std::erase_if(chosen, [&](const Sample& s) { return repeat >= 0 && s.repeat != repeat; });
  std::map<std::string, std::pair<double, int>> logs;  // their sum and number
  for (const Point& point : rates(chosen, size)) {
    if (point.series == "off") continue;
    logs[point.series].first += std::log(point.value);
    ++logs[point.series].second;
  }
  const auto best = std::ranges::max_element(
      logs, {}, [](const auto& entry) { return entry.second.first / entry.second.second; });
  return best == logs.end() ? "" : best->first;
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
      "hardware\n";
  for (const Point& p : points) {
    const Sample& run = p.first;
    text += fmt::format("{},{},{},{},{:.4f},{:.6g},{:.6g},{:.6g},{:.6g},{},", p.series, run.size,
                        run.nodes, run.experiment == "physics" ? 1 : run.nominal, p.measured_h, p.x,
                        p.value, p.low, p.high, p.repeats) +
            csv_line({run.load_mode, run.command, run.hardware});
  }
  return text;
}

}  // namespace ising
