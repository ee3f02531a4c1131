#include "host/input/given_options.hpp"

#include <fmt/format.h>

#include "host/input/option_values.hpp"

namespace ising {
namespace {

std::string where_of(const Options& options, const std::string& name) {
  return options.contains(name) ? options.at(name).front().where : "--" + name + ", by default";
}

Reading defaults_for(const Options& options, const Premises& premises) {
  Reading reading;
  for (const auto& option : options) reading.given.insert(option.first);
  reading.picture = premises.picture;
  reading.physics.lattice = premises.picture.value_or(reading.physics.lattice);
  reading.physics.thermalize_auto = true;
  reading.for_scan = options.contains("scan");
  if (const SavedJob* saved = premises.saved; saved != nullptr) {
    reading.saving.every = saved->header.checkpoint_every;
    const Physics& kept = saved->header.physics;
    reading.physics.odds = kept.odds;
    reading.physics.thermalize = kept.thermalize;
    reading.physics.thermalize_auto = kept.thermalize_auto;
    reading.physics.picture_checksum = kept.picture_checksum;
    reading.physics.is_keyed_by_picture = kept.is_keyed_by_picture;
    if (options.contains("resume")) {
      reading.physics = kept;
      reading.scan = saved->scan;
      reading.for_scan = saved->is_scan();
      reading.has_saved_defaults = true;
    }
  }
  if (reading.for_scan && reading.scan.sizes.empty())
    reading.scan.sizes = {reading.physics.lattice};
  reading.height_is_sound = !reading.for_scan;
  return reading;
}

void read_value(const Option& option, const Given& given, Reading& reading) {
  if (reading.for_scan && option.not_for_scans != nullptr) throw BadValue(option.not_for_scans);
  reading.where = given.where;
  if (option.read != nullptr) option.read(reading, given.text);
  if (option.output != nullptr) reading.outputs.*option.output = parse_file_name(given.text);

  if (option.kept != nullptr || option.has(Option::once)) return;
  std::vector<std::string>& words = reading.needed_again;
  const std::string name = std::string("--") + option.name;
  if (option.is_switch()) {
    if (parse_switch(given.text)) words.push_back(name);
  } else if (given.text.starts_with("--")) {
    words.push_back(name + "=" + given.text);
  } else {
    words.insert(words.end(), {name, given.text});
  }
}

void check_agreement(const Options& options, const Reading& reading, const SavedJob& saved,
                     Faults& faults) {
  const JobParameters kept{saved.header.physics, saved.scan, {}, {}, {}, {}};
  for (const Option* option : all_options()) {
    if (option->kept == nullptr || option->kept(reading) == option->kept(kept)) continue;
    if (option->grows != nullptr && option->grows(reading, kept)) continue;
    std::string cure = "leave this option out, or start a new run with it";
    if (option->grows != nullptr && option->grows(kept, kept))
      cure = fmt::format("{}, {}", option->how_to_grow, cure);
    if (!reading.has_saved_defaults) cure = "it is another job's, so name another --checkpoint";
    faults.push_back(fmt::format("{}: the checkpoint has {}; {}", where_of(options, option->name),
                                 printable(option->kept(kept)), cure));
    if (!reading.has_saved_defaults) return;
  }
  if (reading.physics.sweeps < saved.furthest_sweep()) {
    faults.push_back(fmt::format("{}: the checkpoint has {} done already; give at least that",
                                 where_of(options, "sweeps"), saved.furthest_sweep()));
  }
}

}  // namespace

Settings read_settings(const Options& options, Faults& faults, const Premises& premises) {
  Reading reading = defaults_for(options, premises);
  bool physics_is_sound = true;
  for (const Option* option : all_options()) {
    if (!options.contains(option->name)) continue;
    for (const Given& given : options.at(option->name)) {
      try {
        read_value(*option, given, reading);
      } catch (const BadValue& fault) {
        faults.push_back(given.where + ": " + fault.what());
        physics_is_sound = physics_is_sound && option->kept == nullptr;
      }
    }
  }
  if (premises.saved != nullptr && physics_is_sound)
    check_agreement(options, reading, *premises.saved, faults);
  if (premises.saved != nullptr && reading.resume.empty())
    reading.resume = reading.saving.checkpoint;
  return std::move(static_cast<Settings&>(reading));
}

std::string cure_for_unknown(const std::string& name, const char* prefix) {
  std::vector<std::string> names;
  for (const Option* option : all_options()) names.emplace_back(option->name);
  const std::string meant = closest(name, names);
  return meant.empty() ? "see ising-host --help" : "did you mean " + (prefix + meant) + "?";
}

void add_option(Options& options, const Option& option, Given given, Faults& faults) {
  std::vector<Given>& values = options[option.name];
  if (values.empty() || option.has(Option::repeats)) {
    values.push_back(std::move(given));
  } else if (values.front().text != given.text) {
    faults.push_back(given.where + ": contradicts " + values.front().where + "; keep one of them");
  }
}

}  // namespace ising
