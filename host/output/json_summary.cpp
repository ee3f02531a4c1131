#include "host/output/json_summary.hpp"

#include <nlohmann/json.hpp>

#include "common/computer.hpp"
#include "common/version.hpp"
#include "host/output/warnings.hpp"
#include "host/physics/scaling.hpp"
#include "host/physics/targets.hpp"
#include "host/support/output_file.hpp"

namespace ising {
namespace {

template <class T>
Json value_or(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json json_of(const WorkerPerformance& worker) {
  return {{"host", worker.node},
          {"computer", worker.computer},
          {"cpus", worker.cpus},
          {"kernel", worker.kernel},
          {"rows", worker.rows},
          {"points", worker.points},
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
void add_result(Json& json, const Result& result, const Physics& physics) {
  const Statistics& statistics = result.statistics;
  json["sweeps_done"] = result.sweeps_done;
  json["finished"] = result.has_ended;
  json["final"] = Json::object();
  for (std::size_t x = 0; const double value : result.final)
    json["final"][physics.theory->quantities[x++]] =
        physics.theory->are_totals ? Json(std::llround(value)) : Json(value);
  json["measurements"] = statistics.measurements;
  json["thermalization"] = statistics.thermalization;
  json["sweeps_needed"] =
      statistics.sweeps_needed > 0 ? Json(std::ceil(statistics.sweeps_needed)) : Json();
  if (!physics.targets.empty()) json["target_met"] = meets_targets(result, physics);
  if (!physics.theory->is_built_in()) json["starts_agree"] = value_or(statistics.starts_agree);
  Json exact = Json::object();
  for (const Observable& observable : physics.observables()) {
    const Estimate estimate = result[observable.key];
    Json& entry = json["observables"][observable.key];
    entry = {{"mean", value_or(estimate.mean)}, {"error", value_or(estimate.error)}};
    if (observable.has_tau()) entry["tau"] = value_or(estimate.tau);
    if (estimate.tau_is_unresolved) entry["tau_below"] = physics.measure_every;
    if (observable.exact) exact[observable.key] = observable.exact(physics);
  }
  json["exact"] = std::move(exact);
  json["warnings"] = Json::array();
  if (const auto warning = warning_about(result, physics))
    json["warnings"].push_back(warning->text);
}

void add_row(Json& json, const PointList& job, std::int64_t row, const Result& result,
             const Results& points) {
  add_result(json, result, job.row(row));
  const std::int64_t replicas = job.physics.replicas;
  for (std::int64_t point = row * replicas; replicas > 1 && point < (row + 1) * replicas; ++point) {
    Json& entry = json["replicas"].emplace_back(Json{{"seed", job.point(point).seed}});
    add_result(entry, points.contains(point) ? points.at(point) : Result{.has_ended = false},
               job.point(point));
  }
}

Json json_of_balance(const Performance& performance) {
  return {{"homogeneity", value_or(performance.homogeneity(busy_seconds))},
          {"wall_clock_homogeneity", value_or(performance.homogeneity(computing_seconds))},
          {"allowed_speedup", value_or(performance.allowed.speedup())},
          {"speedup", value_or(performance.allowed.achieved())},
          {"resizes", performance.resizes},
          {"rows_moved", performance.rows_moved},
          {"imbalance_seconds", performance.imbalance_seconds},
          {"balancing_seconds", performance.balancing_seconds}};
}

Json json_of(Value value, double exact) {
  return {{"mean", value.mean}, {"error", value.error}, {"exact", exact}};  // NaN becomes null
}

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json json_of(const std::vector<Crossing>& crossings, const Theory& theory) {
  Json list = Json::array();
  for (const Crossing& crossing : crossings) {
    list.push_back({{"sizes", crossing.sides},
                    {"temperature", json_of(crossing.temperature, theory.critical_temperature)},
                    {"binder", json_of(crossing.binder, theory.critical_binder)},
                    {"nu", json_of(crossing.nu, theory.nu)},
                    {"gamma_over_nu", json_of(crossing.gamma_over_nu, theory.gamma_over_nu)},
                    {"beta_over_nu", json_of(crossing.beta_over_nu, theory.beta_over_nu)},
                    {"obstacle", text_or_null(crossing.obstacle)}});
  }
  return list;
}

Json json_of(const Exponents& exponents, const Theory& theory) {
  return {{"sizes", exponents.sides},
          {"gamma_over_nu", json_of(exponents.gamma_over_nu, theory.gamma_over_nu)},
          {"beta_over_nu", json_of(exponents.beta_over_nu, theory.beta_over_nu)},
          {"obstacle", text_or_null(exponents.obstacle)}};
}

void add_scan(Json& json, const JobParameters& settings, const Results& rows,
              const Results& points) {
  Json& entries = json["points"] = Json::array();
  for (const auto& [row, result] : rows) {
    const Physics p = settings.row(row);
    Json& entry = entries.emplace_back();
    for (std::size_t axis = 0; const std::int64_t side : p.lattice.sides())
      entry[side_names[axis++]] = side;
    entry.update({{"temperature", p.temperature}, {"seed", p.seed}});
    add_row(entry, settings, row, result, points);
  }
  const Scaling scaling = scaling_of(settings.scan, settings.physics, rows);
  json["crossings"] = json_of(scaling.crossings, *settings.physics.theory);
  json["exponents"] = json_of(scaling.exponents, *settings.physics.theory);
  json["warnings"] = Json::array();
}

}  // namespace

Json json_summary(const JobParameters& settings, const std::string& parameters,
                  const std::optional<Odds>& odds, const Results& rows, const Results& points,
                  const Performance& performance) {
  Json json{{"version", version}, {"parameters", Json::parse(parameters)}};
  json["parameters"]["workers"] = performance.workers.size();
  json["parameters"]["set"] = Json::object();
  for (std::size_t i = 0; const Parameter& one : settings.physics.theory->parameters)
    json["parameters"]["set"][one.name] = settings.physics.parameters[i++];
  json["performance"] = {{"seconds", performance.seconds},
                         {"mups", performance.mups()},
                         {"points", performance.points},
                         {"emulated", settings.load.emulated()},
                         {"saving_seconds", performance.saving_seconds},
                         {"host_peak_bytes", peak_memory()}};
  if (settings.is_scan()) {
    add_scan(json, settings, rows, points);
  } else {
    Physics physics = settings.physics;
    physics.odds = odds;
    json["parameters"]["thresholds"] =
        physics.theory->is_built_in() ? Json(physics.model().thresholds) : Json();
    json["parameters"]["bond_threshold"] =
        physics.has_clusters() ? Json(physics.model().bond_threshold) : Json();
    json["performance"]["steady_mups"] = value_or(performance.steady_mups());
    json["performance"]["halo"] = performance.halo;
    if (settings.points() == 1) json["balance"] = json_of_balance(performance);
    add_row(json, settings, 0, rows.at(0), points);
  }
  if (const auto warning = warning_about(performance)) json["warnings"].push_back(warning->text);
  json["recoveries"] = performance.recoveries;
  json["workers"] = Json::array();
  for (const WorkerPerformance& worker : performance.workers)
    json["workers"].push_back(json_of(worker));
  return json;
}

void write_json(const std::string& name, const Json& json) {
  write_file(name, json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

}  // namespace ising
