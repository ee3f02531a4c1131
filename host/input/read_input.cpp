#include "host/input/read_input.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include "host/input/check_outputs.hpp"
#include "host/input/option_values.hpp"
#include "host/input/picture.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// A file that cannot be read is one more fault.
void with_file(const Options& options, const std::string& option, Faults& faults, auto use) {
  if (!options.contains(option) || options.at(option).front().text.empty()) return;
  const Given given = options.at(option).front();
  try {
    use(given.text);
  } catch (const BadInput& bad) {
    faults.emplace_back(bad.what());
  } catch (const BadValue& fault) {
    faults.push_back(given.where + ": " + fault.what());
  }
}

void add_config(Options& options, const std::string& name, Faults& faults) {
  const std::size_t faults_before = faults.size();
  Options more = parse_config(read_small_file("--config", name), name, faults);
  if (more.empty() && faults.size() == faults_before)
    say("warning: " + printable(name) + " sets no option; write them as name = value lines");
  expand_homes(more);
  for (const auto& [option, values] : more) {
    const Given& given = values.front();
    std::error_code error;
    if (!given.doubt.empty() && !options.contains(option) && !fs::exists(given.text, error))
      faults.push_back(given.where + ": " + given.doubt);
  }
  const std::array machines{"hosts", "hostfile", "local-cluster"};
  if (std::ranges::any_of(machines, [&](const char* one) { return options.contains(one); })) {
    for (const char* one : machines) more.erase(one);
  }
  if (options.contains("local-cluster")) more.erase("master");
  if (options.contains("scan")) more.erase("temperature");
  if (options.contains("temperature") && more.contains("scan")) {
    more.erase("scan");
    more.erase("table");
  }
  if (options.contains("set") && more.contains("set"))
    options["set"].insert(options["set"].begin(), more["set"].begin(), more["set"].end());
  options.merge(more);  // which keeps the command line's
}

// Whatever else is wrong may come of the other writer, so that fault is told alone.
void claim_outputs(Input& input) {
  if (input.settings.dry_run || input.settings.check) return;
  for (const auto& [option, name] : files_to_write(input.settings)) {
    try {
      if (!is_open_as(name, STDOUT_FILENO)) input.claims.try_emplace(destination(name), name);
    } catch (const BadValue& fault) {
      throw BadInput(fmt::format("{} {}: {}", option, printable(name), fault.what()));
    }
  }
}

// A job that is continued has its picture already, and it must be the same one.
void take_picture(Picture& picture, SavedJob& job) {
  std::uint64_t sum = 0;
  const LatticeSource lattice = [&](const std::function<void(const Bytes&)>& take) {
    picture.read([&](const Bytes& slices) {
      sum = checksum(slices, sum);
      take(slices);
    });
  };
  if (job.file) {
    lattice([](const Bytes&) {});
    require(
        job.heading.picture_checksum == 0 || job.heading.picture_checksum == sum,
        "the checkpoint has another picture; it is another job's, so name another --checkpoint");
    return;
  }
  job.saves[{}] =
      append_save(*SaveFile::nameless(), {}, shape_of(picture.lattice()), {{}, lattice});
  job.heading.picture_checksum = static_cast<std::uint32_t>(sum);
  job.heading.is_keyed_by_picture = true;
}

// A saved job goes on with the model that it names, or with the same one from another place.
void take_model(Input& input, const Options& options, const std::string& saved, Faults& faults) {
  JobHeading& heading = input.start.heading;
  const bool was_users = heading.options.contains("model");
  if (!options.contains("model") && !was_users) return;
  with_file(options, options.contains("model") ? "model" : saved, faults,
            [&](const std::string& name) {
              require(was_users || !input.start.file,
                      "the checkpoint has the built-in model; leave this option out, or start a "
                      "new run with it");
              if (options.contains("model")) {
                input.model = compile_model(
                    name, name, was_users ? std::optional(heading.model_checksum) : std::nullopt);
              } else if (saved == "resume" && is_own_model(heading.model_place)) {
                input.model = compile_model(heading.model_place, heading.options.at("model"),
                                            heading.model_checksum);
              } else {
                throw BadValue(fmt::format("the job has the model {}; give its file with --model",
                                           printable(heading.options.at("model"))));
              }
            });
  if (!input.model.theory && faults.empty())
    faults.emplace_back("--model: the name is empty; give one");
  if (!input.model.theory) refuse_if_any(faults);  // the other options cannot be judged without it
  heading.model_place = input.model.place;
  heading.model_checksum = input.model.checksum;
}

// A flip that costs nothing is certain, so in checkerboard order a kink runs along its wall.
bool films_quench_by_metropolis(const Settings& settings) {
  const Physics& physics = settings.physics;
  const OutputSettings& outputs = settings.outputs;
  return !settings.is_scan() && settings.resume.empty() && physics.update == Update::metropolis &&
         physics.start != Start::cold &&
         physics.temperature <= physics.theory->critical_temperature &&
         (outputs.snapshot_every > 0 || !outputs.series.empty() || !outputs.plot.empty());
}

// The option whose file holds the job so far, if there is one.
const char* option_of_saved_job(const Options& options) {
  if (options.contains("resume")) return "resume";
  try {
    return options.contains("continue") && parse_switch(options.at("continue").front().text) &&
                   options.contains("checkpoint") &&
                   has_content(options.at("checkpoint").front().text)
               ? "checkpoint"
               : "";
  } catch (const BadValue&) {  // read_settings() tells of it
    return "";
  }
}

}  // namespace

void expand_homes(Options& options) {
  for (auto& [option, values] : options) {
    std::string& name = values.front().text;
    if (!find_option(option)->names_file() || !name.starts_with('~')) continue;
    const std::string first = name.substr(0, name.find('/'));
    std::error_code error;
    if (first == name || fs::exists(first, error)) continue;
    const passwd* user = first == "~" ? getpwuid(getuid()) : getpwnam(first.c_str() + 1);
    const char* home = first == "~" ? std::getenv("HOME") : nullptr;
    if (home == nullptr && user != nullptr) home = user->pw_dir;
    if (home != nullptr) name.replace(0, first.size(), home);
  }
}

Input read_input(Options options, Faults faults) {
  Input input;
  expand_homes(options);
  with_file(options, "config", faults,
            [&](const std::string& name) { add_config(options, name, faults); });
  with_file(options, "hostfile", faults, [&](const std::string& name) {
    input.hostfile = parse_hostfile(read_small_file("--hostfile", name), name, faults);
  });
  SavedJob& job = input.start;
  Settings stored;
  Premises premises;
  const std::string saved = option_of_saved_job(options);
  with_file(options, saved, faults, [&](const std::string& name) { job = read_job(name); });
  take_model(input, options, saved, faults);
  if (input.model.theory) premises.theory = input.model.theory.get();
  with_file(options, job.file ? saved : "", faults, [&](const std::string& /*name*/) {
    stored = saved_settings(job.heading, *premises.theory);
    premises = {&stored, job.furthest_sweep(), {}, premises.theory};
  });
  std::optional<Picture> picture;
  with_file(options, "start", faults, [&](const std::string& name) {
    if (parse_start(name) != Start::picture || input.model.theory) return;
    if (stored.physics.start == Start::picture) premises.picture = stored.physics.lattice;
    if (saved.empty() || (saved == "checkpoint" && is_plain_file(name)))
      premises.picture = picture.emplace(name).lattice();
  });
  Settings& settings = input.settings = read_settings(options, faults, premises);
  if (!saved.empty() && premises.saved == nullptr) refuse_if_any(faults);

  claim_outputs(input);
  if (faults.empty()) {
    with_file(options, saved, faults, [&](const std::string& name) {
      require(input.claims.empty() || job.file->is_called(name),
              "has just been written anew; try again");
      job.become(settings, settings.has_grown);
      if (!options.contains("status")) continue_outputs(input, faults);
    });
    claim_outputs(input);  // now with the series or the table that was found
  }
  settings.model_place = input.model.place;
  check_outputs(settings, faults);
  with_file(options, "start", faults, [&](const std::string& /*name*/) {
    if (picture && faults.empty()) take_picture(*picture, job);
  });
  settings.physics.picture_checksum = job.heading.picture_checksum;
  settings.physics.is_keyed_by_picture = job.heading.is_keyed_by_picture;
  job.heading.options = stored_options(settings);
  check_pictures(settings, job.furthest_sweep(), faults);
  refuse_if_any(faults);

  if (!settings.machine.hosts.empty()) input.hostfile = parse_hosts(settings.machine.hosts);
  for (const std::string& doubt : settings.doubts) say("warning: " + doubt);
  if (films_quench_by_metropolis(settings))
    say("warning: Metropolis moves domain walls unnaturally fast, so this quench's course is not "
        "physical; use --update heatbath");
  for (const std::string& remark : job.remarks)
    say(fmt::format("warning: {}: {}", printable(settings.resume), remark));
  if (picture && !picture->remark().empty())
    say(options.at("start").front().where + ": " + picture->remark());
  return input;
}

}  // namespace ising
