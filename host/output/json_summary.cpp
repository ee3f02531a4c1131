#include "host/output/json_summary.hpp"

#include <nlohmann/json.hpp>

#include "common/computer.hpp"
#include "common/version.hpp"
#include "host/output/warnings.hpp"
#include "host/physics/scaling.hpp"
#include "host/physics/targets.hpp"
#include "host/physics/thresholds.hpp"

namespace ising {
namespace {

using Json = nlohmann::ordered_json;

template <class T>
Json value_or(const std::optional<T>& value, Json otherwise = nullptr) {
  return value ? Json(*value) : std::move(otherwise);
}

template <class T>
Json json_of(const Schedule<T>& schedule) {
  Json changes = Json::array();
  for (const auto& [sweep, values] : schedule) {
    changes.push_back({{"sweep", sweep}, {"values", values}});
  }
  return changes;
}

Json json_of(const JobParameters& settings, std::size_t workers) {
  const Physics& physics = settings.physics;
  return {{"width", physics.lattice.width},
          {"height", physics.lattice.height},
          {"temperature", physics.temperature},
          {"sweeps", physics.sweeps},
          {"target_error", physics.targets.empty() ? Json() : Json(text_of(physics.targets))},
          {"thermalize", physics.thermalize_auto ? Json("auto") : Json(physics.thermalize)},
          {"measure_every", physics.measure_every},
          {"seed", physics.seed},
          {"start", physics.start_text()},
          {"update", name_of(physics.update)},
          {"local_sweeps", physics.has_clusters() ? Json(physics.local_sweeps) : Json()},
          {"thresholds", odds_of(physics).flips},
          {"bond_threshold", physics.has_clusters() ? Json(odds_of(physics).bond) : Json()},
          {"workers", workers},
          {"kernel", settings.team.kernel},
          {"halo", value_or(settings.balance.halo, "auto")},
          {"pin", settings.team.pin},
          {"balance", name_of(settings.balance.mode)},
          {"resize_every", value_or(settings.balance.resize_every, "auto")},
          {"epsilon", value_or(settings.balance.epsilon)},
          {"stripes", settings.balance.stripes},
          {"resize_at", json_of(settings.balance.resize_at)},
          {"load", json_of(settings.load.processes)},
          {"slowdown", json_of(settings.load.slowdown)},
          {"node_rate", json_of(settings.load.node_rate)},
          {"hostfile", settings.machine.hostfile},
          {"hosts", settings.machine.hosts},
          {"upload", upload_names[static_cast<int>(settings.machine.upload)]},
          {"nice", settings.team.nice},
          {"master", settings.machine.master},
          {"local_cluster", settings.machine.local_cluster}};
}

Json json_of(const WorkerPerformance& worker) {
  return {{"host", worker.node},
          {"computer", worker.computer},
          {"cpus", worker.cpus},
          {"kernel", worker.kernel},
          {"rows", worker.rows},
          {"compute_seconds", worker.times.computing},
          {"halo_seconds", worker.times.exchanging},
          {"resize_seconds", worker.times.resizing},
          {"idle_seconds", worker.times.idle},
          {"cpu_seconds", worker.times.cpu},
          {"queued_seconds", worker.times.queued},
          {"exchanges", worker.times.exchanges},
          {"peak_bytes", worker.peak_bytes}};
}

// Adds what the physics alone decides.
Json with_result(Json json, const Result& result, const Physics& physics) {
  const Statistics& statistics = result.statistics;
  json["sweeps_done"] = result.sweeps_done;
  json["final"] = {{"energy", result.final.energy}, {"magnetization", result.final.magnetization}};
  json["measurements"] = statistics.measurements;
  json["thermalization"] = statistics.thermalization;
  json["sweeps_needed"] =
      statistics.sweeps_needed > 0 ? Json(std::ceil(statistics.sweeps_needed)) : Json();
  if (!physics.targets.empty()) json["target_met"] = meets_targets(result, physics);
  Json exact;
  for (const Observable& observable : observables) {
    const Estimate estimate = result[observable.key];
    Json& entry = json["observables"][observable.key];
    entry = {{"mean", value_or(estimate.mean)}, {"error", value_or(estimate.error)}};
    if (observable.has_tau()) entry["tau"] = value_or(estimate.tau);
    if (estimate.tau_is_unresolved) entry["tau_below"] = physics.measure_every;
    if (const auto value = result.exact_value(observable)) exact[observable.key] = *value;
  }
  json["exact"] = std::move(exact);
  return json;
}

Json texts_of(std::initializer_list<std::optional<Warning>> warnings) {
  Json texts = Json::array();
  for (const std::optional<Warning>& warning : warnings) {
    if (warning) texts.push_back(warning->text);
  }
  return texts;
}

Json run_summary(const JobParameters& settings, const Result& result,
                 const Performance& performance) {
  Json workers = Json::array();
  for (const WorkerPerformance& worker : performance.workers) workers.push_back(json_of(worker));
  Json summary =
      with_result({{"version", version}, {"parameters", json_of(settings, workers.size())}}, result,
                  settings.physics);
  summary.update(
      {{"performance",
        {{"seconds", performance.seconds},
         {"mups", performance.mups()},
         {"steady_mups", value_or(performance.steady_mups())},
         {"emulated", settings.load.emulated()},
         {"halo", performance.halo},
         {"saving_seconds", performance.saving_seconds},
         {"host_peak_bytes", peak_memory()}}},
       {"balance",
        {{"homogeneity", value_or(performance.homogeneity(busy_seconds))},
         {"wall_clock_homogeneity", value_or(performance.homogeneity(computing_seconds))},
         {"allowed_speedup", value_or(performance.allowed.speedup())},
         {"speedup", value_or(performance.allowed.achieved())},
         {"resizes", performance.resizes},
         {"rows_moved", performance.rows_moved},
         {"imbalance_seconds", performance.imbalance_seconds},
         {"balancing_seconds", performance.balancing_seconds}}},
       {"recoveries", performance.recoveries},
       {"workers", workers},
       {"warnings",
        texts_of({warning_about(result, settings.physics), warning_about(performance)})}});
  return summary;
}

Json json_of(Value value, double exact) {
  return {{"mean", value.mean}, {"error", value.error}, {"exact", exact}};  // NaN becomes null
}

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json json_of(const std::vector<Crossing>& crossings) {
  Json list = Json::array();
  for (const Crossing& crossing : crossings) {
    list.push_back({{"sizes", crossing.sides},
                    {"temperature", json_of(crossing.temperature, critical_temperature)},
                    {"binder", json_of(crossing.binder, critical_binder)},
                    {"obstacle", text_or_null(crossing.obstacle)}});
  }
  return list;
}

Json json_of(const Exponents& exponents) {
  return {{"sizes", exponents.sides},
          {"gamma_over_nu", json_of(exponents.gamma_over_nu, exact_gamma_over_nu)},
          {"beta_over_nu", json_of(exponents.beta_over_nu, exact_beta_over_nu)},
          {"obstacle", text_or_null(exponents.obstacle)}};
}

Json scan_summary(const JobParameters& settings, const Results& results,
                  const Performance& performance) {
  Json parameters = json_of(settings, performance.workers.size());
  for (const char* key : {"width", "height", "temperature", "thresholds", "bond_threshold"})
    parameters.erase(key);
  parameters["scan"] = settings.scan.temperatures;
  for (const Lattice& size : settings.scan.sizes)
    parameters["sizes"].push_back({{"width", size.width}, {"height", size.height}});
  Json points = Json::array();
  for (const auto& [point, result] : results) {
    const Physics p = settings.point(point);
    points.push_back(with_result({{"width", p.lattice.width},
                                  {"height", p.lattice.height},
                                  {"temperature", p.temperature},
                                  {"seed", p.seed}},
                                 result, p));
    points.back()["warnings"] = texts_of({warning_about(result, p)});
  }
  Json workers = Json::array();
  for (const WorkerPerformance& worker : performance.workers)
    workers.push_back({{"host", worker.node}, {"points", worker.points}});
  const Scaling scaling = scaling_of(settings.scan, settings.physics, results);
  return {{"version", version},
          {"parameters", parameters},
          {"points", std::move(points)},
          {"crossings", json_of(scaling.crossings)},
          {"exponents", json_of(scaling.exponents)},
          {"performance",
           {{"seconds", performance.seconds},
            {"mups", performance.mups()},
            {"points", performance.points},
            {"emulated", settings.load.emulated()},
            {"saving_seconds", performance.saving_seconds},
            {"host_peak_bytes", peak_memory()}}},
          {"recoveries", performance.recoveries},
          {"workers", workers},
          {"warnings", texts_of({warning_about(performance)})}};
}

}  // namespace

std::string json_summary(const JobParameters& settings, const Results& results,
                         const Performance& performance) {
  const Json json = settings.is_scan() ? scan_summary(settings, results, performance)
                                       : run_summary(settings, results.at(0), performance);
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace ising
