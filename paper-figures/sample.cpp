#include "paper-figures/sample.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "host/support/values.hpp"
#include "paper-figures/csv.hpp"

namespace ising {
namespace {

void for_each_column(Sample& sample, auto visit) {
  visit("experiment", sample.experiment);
  visit("setting", sample.setting);
  visit("balance", sample.balance);
  visit("size", sample.size);
  visit("nominal", sample.nominal);
  visit("repeat", sample.repeat);
  visit("nodes", sample.nodes);
  visit("load_mode", sample.load_mode);
  visit("mups", sample.mups);
  visit("homogeneity", sample.homogeneity);
  visit("work_ms", sample.work_ms);
  visit("first_resizes", sample.first_resizes);
  visit("energy", sample.energy);
  visit("specific_heat", sample.specific_heat);
  visit("abs_magnetization", sample.abs_magnetization);
  visit("command", sample.command);
  visit("hardware", sample.hardware);
  visit("protocol", sample.protocol);
  visit("node_mups", sample.node_mups);
  visit("summed_mups", sample.summed_mups);
  visit("steady_mups", sample.steady_mups);
  visit("sweeps", sample.sweeps);
  visit("computing_ms", sample.computing_ms);
  visit("overhead_ms", sample.overhead_ms);
  visit("resize_ms", sample.resize_ms);
  visit("parked", sample.parked);
  visit("binder", sample.binder);
}

void assign(std::string& field, const std::string& text) { field = text; }
void assign(double& field, const std::string& text) { field = parse_real(text); }

}  // namespace

bool Sample::same_run(const Sample& other) const {
  const auto key = [](const Sample& s) {
    return std::tie(s.experiment, s.setting, s.balance, s.size, s.nominal, s.repeat, s.protocol);
  };
  return key(*this) == key(other);
}

std::string samples_heading() {
  Sample any;
  std::vector<std::string> names;
  for_each_column(any, [&](const char* name, const auto&) { names.emplace_back(name); });
  return csv_line(names);
}

std::string sample_line(Sample sample) {
  std::vector<std::string> fields;
  for_each_column(
      sample, [&](const char*, const auto& field) { fields.push_back(fmt::format("{}", field)); });
  return csv_line(fields);
}

Samples parse_samples(const std::string& csv) {
  Samples samples;
  for (CsvRow row : parse_csv(csv)) {
    row.emplace("binder", "0");
    if (row.try_emplace("protocol", "1").second) {
      row["steady_mups"] = row.at("mups");
      for (const char* name : {"node_mups", "summed_mups", "sweeps", "computing_ms", "overhead_ms",
                               "resize_ms", "parked"})
        row.emplace(name, "0");
    }
    for_each_column(samples.emplace_back(),
                    [&](const char* name, auto& field) { assign(field, row.at(name)); });
  }
  return samples;
}

Samples of_newest_protocol(Samples samples) {
  double newest = 0;
  for (const Sample& run : samples) newest = std::max(newest, run.protocol);
  std::erase_if(samples, [&](const Sample& run) { return run.protocol < newest; });
  return samples;
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

}  // namespace ising
