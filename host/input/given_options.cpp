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
  const Theory& theory = *(reading.physics.theory = reading.team.theory = premises.theory);
  const std::int64_t side = std::array{1000, 100, 32}.at(theory.dimensions - 2);  // a million sites
  reading.physics.lattice = premises.picture.value_or(
      Lattice::with_sides(std::vector(theory.dimensions, side), theory.site_bytes));
  if (!theory.is_built_in()) reading.physics.temperature = 1;
  for (const Parameter& one : theory.parameters) reading.physics.parameters.push_back(one.usual);
  reading.physics.thermalize_auto = true;
  reading.scan = {
      {reading.physics.lattice}, {reading.physics.temperature}, options.contains("scan")};
  if (const Settings* saved = premises.saved; saved != nullptr) {
    reading.saving.every = saved->saving.every;
    reading.physics.thermalize = saved->physics.thermalize;
    reading.physics.thermalize_auto = saved->physics.thermalize_auto;
    reading.has_saved_defaults = options.contains("resume");
    if (reading.has_saved_defaults) static_cast<PointList&>(reading) = *saved;
  }
  reading.height_is_sound = !reading.is_scan();
  return reading;
}

void read_value(const Option& option, const Given& given, Reading& reading) {
  if (reading.has_many_runs() && option.not_for_many != nullptr)
    throw BadValue(option.not_for_many);
  reading.where = given.where;
  if (option.read != nullptr) option.read(reading, given.text);
  if (option.output != nullptr) reading.outputs.*option.output = parse_file_name(given.text);

  if (option.has(Option::stored) || option.has(Option::once)) return;
  Words& words = reading.needed_again;
  const std::string name = std::string("--") + option.name;
  if (option.is_switch()) {
    if (parse_switch(given.text)) words.push_back(name);
  } else if (given.text.starts_with("--")) {
    words.push_back(name + "=" + given.text);
  } else {
    words.insert(words.end(), {name, given.text});
  }
}

// Whether all that the results depend on could be read.
bool read_values(const Options& options, Reading& reading, Faults& faults) {
  bool is_sound = true;
  for (const Option* option : all_options()) {
    if (!options.contains(option->name)) continue;
    for (const Given& given : options.at(option->name)) {
      try {
        read_value(*option, given, reading);
      } catch (const BadValue& fault) {
        faults.push_back(given.where + ": " + fault.what());
        is_sound = is_sound && !option->has(Option::fixed);
      }
    }
  }
  return is_sound;
}

void check_agreement(const Options& options, Reading& reading, const Settings& saved,
                     Faults& faults) {
  for (const Option* option : all_options()) {
    const std::string kept = option->text(saved);
    if (!option->has(Option::fixed) || option->text(reading) == kept) continue;
    reading.has_grown = true;
    if (option->grows != nullptr && option->grows(reading, saved)) continue;
    if (reading.has_saved_defaults && !options.contains(option->name)) continue;
    std::string cure = "leave this option out, or start a new run with it";
    if (option->grows != nullptr && option->grows(saved, saved))
      cure = fmt::format("{}, {}", option->how_to_grow, cure);
    if (!reading.has_saved_defaults) cure = "it is another job's, so name another --checkpoint";
    faults.push_back(fmt::format("{}: the checkpoint has {}; {}", where_of(options, option->name),
                                 kept.empty() ? option->if_none : printable(kept), cure));
    if (!reading.has_saved_defaults) return;
  }
}

}  // namespace

Settings saved_settings(const JobHeading& heading, const Theory& theory) {
  Options options;
  for (const auto& [name, text] : heading.options) {
    const Option* option = find_option(name);
    if (option == nullptr || !option->has(Option::stored))
      throw BadValue("the job has --" + printable(name) +
                     ", which this release lacks; use a newer one");
    options[name] = {{text, "--" + name}};
  }
  Reading reading = defaults_for(options, {.theory = &theory});
  reading.is_stored = true;
  Faults faults;
  read_values(options, reading, faults);
  if (!faults.empty()) damaged("corrupt (" + faults.front() + ")");
  return std::move(static_cast<Settings&>(reading));
}

Settings read_settings(const Options& options, Faults& faults, const Premises& premises) {
  Reading reading = defaults_for(options, premises);
  if (read_values(options, reading, faults) && premises.saved != nullptr) {
    check_agreement(options, reading, *premises.saved, faults);
    if (reading.physics.sweeps < premises.sweeps_done) {
      faults.push_back(fmt::format("{}: the checkpoint has {} done already; give at least that",
                                   where_of(options, "sweeps"), premises.sweeps_done));
    }
  }
  if (premises.saved != nullptr && reading.resume.empty())
    reading.resume = reading.saving.checkpoint;
  reading.outputs.parameters = parameters_json(reading);
  return std::move(static_cast<Settings&>(reading));
}

Options read_command_line(const Words& words, Faults& faults) {
  Options options;
  parse_command_line(syntax_of_options(), words, faults,
                     [&](const std::string& name, const Given& given) {
                       add_option(options, *find_option(name), given, faults);
                     });
  return options;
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
