#include "host/job/status.hpp"

#include <fmt/ranges.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "common/computer.hpp"
#include "host/output/json_summary.hpp"
#include "host/physics/replicas.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double time_per_cost = 200;   // between two notes, so that they cost half a per cent
constexpr double shortest_pause = 2;    // seconds
constexpr double guessed_cost = 50e-6;  // seconds for each point
constexpr double long_silence = 60;     // seconds

std::string note_of(const std::string& checkpoint) {
  return hidden_beside(destination(checkpoint), "status");
}

double age_of(const std::string& file) {
  const auto age = fs::file_time_type::clock::now() - fs::last_write_time(file);
  return std::max(0.0, std::chrono::duration<double>(age).count());
}

// The JSON of --json with one more key, and under "text" the same for people.
Json status_of(const Job& job, const Results& points, const Words& nodes) {
  const Settings& settings = job.settings;
  Results rows;
  double done = 0;
  for (std::int64_t row = 0; row < settings.rows(); ++row)
    rows[row] = pooled(settings, points, row);
  for (const auto& [point, result] : points)
    done += settings.point(point).updates(result.sweeps_done);
  const Prospect prospect =
      job.watching.workload.prospect(job.saves.results(), done, 1e6 * job.performance.mups());
  Json json =
      json_summary(settings, settings.outputs.parameters, {}, rows, points, job.performance);
  json["status"] = {{"state", job.is_finished() ? "finished" : "stopped"},
                    {"points", settings.points()},
                    {"points_finished", job.saves.results().size()},
                    {"share_done", prospect.share_done},
                    {"seconds_left", prospect.seconds_left},
                    {"nodes", nodes},
                    {"computer", nodes.empty() ? Json() : Json(computer_name())}};
  json["text"] = fmt::format("{}\n{}{}{}\n{}", prospect.text,
                             nodes.empty() ? "" : "Nodes in use: ", fmt::join(nodes, ", "),
                             nodes.empty() ? "" : "\n", table_so_far(settings, rows));
  return json;
}

// Null unless its job is running. Not every file system shows a lock to other computers.
Json note_on(const std::string& checkpoint) try {
  const double age = age_of(note_of(checkpoint));
  Json json = Json::from_cbor(SaveFile::open(note_of(checkpoint))->read_block(0).body);
  const bool is_elsewhere = json.at("status").at("computer") != computer_name();
  if (!is_claimed(checkpoint) && !(is_elsewhere && age < long_silence)) return {};
  json["status"].update({{"state", "running"}, {"age_seconds", age}});
  return json;
} catch (const std::exception&) {  // there is none, or it has just gone
  return {};
}

Json from_checkpoint(const Given& file, Options options) {
  if (is_claimed(file.text) && !has_content(file.text))
    return {{"status", {{"state", "starting"}, {"age_seconds", 0}}},
            {"text", "it has no workers yet\n"}};
  options["resume"] = {file};
  Input input = read_input(options, {});
  Job job(input);
  const Results points = job.so_far({});
  for (const auto& [point, result] : points) job.watching.workload.judged(point, result);
  Json json = status_of(job, points, {});
  if (is_claimed(file.text)) json["status"]["state"] = "running";
  json["status"]["age_seconds"] = age_of(file.text);
  return json;
}

}  // namespace

StatusNote::StatusNote(const Job& job)
    : job_(job),
      next_(job.settings.saving.checkpoint.empty()
                ? HUGE_VAL
                : wall_seconds() +
                      time_per_cost * guessed_cost * static_cast<double>(job.settings.points())) {}

StatusNote::~StatusNote() {
  if (next_ < HUGE_VAL) unlink(note_of(job_.settings.saving.checkpoint).c_str());
}

void StatusNote::renew(const std::vector<Run*>& runs, const Team& team) {
  const double start = wall_seconds();
  Words nodes;
  for (int i = 0; i < team.size(); ++i) {
    if (std::ranges::count(nodes, team[i].node.name) == 0) nodes.push_back(team[i].node.name);
  }
  const Bytes note = Json::to_cbor(status_of(job_, job_.so_far(runs), nodes));
  try {
    SaveFile::write(
        job_.settings.saving.checkpoint, [&](const SaveFile& file) { file.append_block(0, note); },
        "status");
  } catch (const WriteError&) {  // whoever asks sees the age of the last one
  }
  next_ = wall_seconds() + std::max(shortest_pause, time_per_cost * (wall_seconds() - start));
}

void show_status(Options options, Faults faults) {
  expand_homes(options);
  const Given file = options.at("status").front();
  const std::string json_name = options.contains("json") ? options.at("json").front().text : "";
  for (const auto& [name, given] : options) {
    if (name != "status" && name != "json" && name != "model")
      faults.push_back(given.front().where + ": --status only shows the job; leave this out");
  }
  if (options.contains("json") &&
      (json_name.empty() || same_file(json_name, file.text) || is_claimed(json_name)))
    faults.push_back(options.at("json").front().where + ": name a file that no job uses, or -");
  refuse_if_any(faults);
  options.erase("json");

  Json json = note_on(file.text);
  if (json.is_null()) json = from_checkpoint(file, options);
  const std::string text = json["text"];
  json.erase("text");
  if (!json_name.empty()) write_json(json_name, json);
  if (json_name == "-" || is_open_as(json_name, STDOUT_FILENO)) return;
  write_file("-", fmt::format("The job is {}. As of {} ago: {}",
                              json["status"]["state"].get<std::string>(),
                              duration_text(json["status"]["age_seconds"]), text));
}

}  // namespace ising
