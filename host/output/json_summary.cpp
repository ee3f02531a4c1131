// --json: the run's parameters and results, for programs.

#include <nlohmann/json.hpp>

#include "common/computer.hpp"
#include "common/version.hpp"
#include "host/output/scan_outputs.hpp"
#include "host/output/warnings.hpp"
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

Json json_of(const RunParameters& settings, std::size_t workers) {
  const Physics& physics = settings.physics;
  return {{"width", physics.lattice.width},
          {"height", physics.lattice.height},
          {"temperature", physics.temperature},
          {"sweeps", physics.sweeps},
          {"thermalize", physics.thermalize},
          {"measure_every", physics.measure_every},
          {"seed", physics.seed},
          {"start", physics.start == Start::picture ? physics.picture : name_of(physics.start)},
          {"update", name_of(physics.update)},
          {"thresholds", model_of(physics).thresholds},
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
          {"master", settings.machine.master},
          {"local_cluster", settings.machine.local_cluster}};
}

Json json_of(const Observables& observables) {
  const auto plain = [](const Estimate& estimate) {
    return Json{{"mean", value_or(estimate.mean)}, {"error", value_or(estimate.error)}};
  };
  const auto with_tau = [&](const Estimate& estimate) {
    Json json = plain(estimate);
    json["tau"] = value_or(estimate.tau);
    return json;
  };
  return {{"energy", with_tau(observables.energy)},
          {"abs_magnetization", with_tau(observables.abs_magnetization)},
          {"specific_heat", plain(observables.specific_heat)},
          {"susceptibility", plain(observables.susceptibility)},
          {"binder", plain(observables.binder)}};
}

Json json_of(const WorkerResult& worker) {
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
Json with_results(Json json, const RunResult& result) {
  json["sweeps_done"] = result.sweeps_done;
  json["final"] = {{"energy", result.final.energy}, {"magnetization", result.final.magnetization}};
  json["measurements"] = result.observables.measurements;
  json["observables"] = json_of(result.observables);
  json["exact"] = {{"energy", result.exact.energy}, {"specific_heat", result.exact.specific_heat}};
  return json;
}

std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json json_of(const std::vector<Warning>& warnings) {
  Json texts = Json::array();
  for (const Warning& warning : warnings) texts.push_back(warning.text);
  return texts;
}

}  // namespace

std::string json_summary(const RunParameters& settings, const RunResult& result) {
  const Performance& performance = result.performance;
  Json workers = Json::array();
  for (const WorkerResult& worker : performance.workers) workers.push_back(json_of(worker));
  Json summary = with_results(
      {{"version", version}, {"parameters", json_of(settings, workers.size())}}, result);
  summary.update(
      {{"performance",
        {{"seconds", performance.seconds},
         {"mups", performance.mups(settings.physics.lattice)},
         {"steady_mups", value_or(performance.steady_mups(settings.physics.lattice))},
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
       {"recoveries", result.performance.recoveries},
       {"workers", workers},
       {"warnings", json_of(warnings(settings, result))}});
  return text_of(summary);
}

std::string scan_json(const RunParameters& settings, const ScanRows& rows,
                      const ScanPerformance& performance) {
  Json parameters = json_of(settings, performance.workers.size());
  for (const char* key : {"width", "height", "temperature", "thresholds"}) parameters.erase(key);
  parameters["scan"] = settings.scan.temperatures;
  for (const Lattice& size : settings.scan.sizes)
    parameters["sizes"].push_back({{"width", size.width}, {"height", size.height}});
  Json points = Json::array();
  for (const auto& row : rows) {
    const auto [single, result] = single_run(settings, row.second);
    const Physics& p = single.physics;
    points.push_back(with_results({{"width", p.lattice.width},
                                   {"height", p.lattice.height},
                                   {"temperature", p.temperature},
                                   {"seed", p.seed}},
                                  result));
    points.back()["warnings"] = json_of(warnings(single, result));
  }
  Json workers = Json::array();
  for (const auto& worker : performance.workers)
    workers.push_back({{"host", worker.node}, {"points", worker.points}});
  return text_of({{"version", version},
                  {"parameters", parameters},
                  {"points", points},
                  {"performance",
                   {{"seconds", performance.seconds},
                    {"mups", performance.mups()},
                    {"points", performance.points},
                    {"emulated", settings.load.emulated()},
                    {"host_peak_bytes", peak_memory()}}},
                  {"recoveries", performance.recoveries},
                  {"workers", workers},
                  {"warnings", json_of(warnings(performance.lateness))}});
}

}  // namespace ising
