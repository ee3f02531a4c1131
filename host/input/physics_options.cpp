// The options on which the results depend. A checkpoint keeps all of them.
#include "host/input/options.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/input/option_values.hpp"
#include "host/input/temperatures.hpp"
#include "host/physics/targets.hpp"

namespace ising {
namespace {

using Text = const std::string&;
using Job = const Settings&;
using Value = Option::Value;

bool has_all(const auto& list, const auto& entries) {
  return std::ranges::all_of(
      entries, [&](const auto& entry) { return std::ranges::find(list, entry) != list.end(); });
}

// The command line's values come last, and replace a config file's.
void read_parameters(Reading& r, Text text) {
  const std::vector<Parameter>& known = r.theory().parameters;
  require(!known.empty(), "this model has no parameters; leave it out, or name another --model");
  std::vector<const char*> names(known.size());
  std::ranges::transform(known, names.begin(),
                         [](const Parameter& one) { return one.name.c_str(); });
  for (const std::string& entry : split(text, ',')) {
    const Words parts = split(entry, '=');
    require(parts.size() == 2, "write it as NAME=VALUE, like q=3 or h=0.02");
    const std::size_t place = parse_choice(trimmed(parts[0]), names);
    const Parameter& one = known[place];
    const double value = parse_real(trimmed(parts[1]));
    if (value < one.least || value > one.most || (one.is_whole && value != std::floor(value))) {
      throw BadValue(fmt::format("out of range; choose {}from {} to {}",
                                 one.is_whole ? "a whole number " : "", one.least, one.most));
    }
    const bool is_repeated = !r.parameters_set.emplace(one.name, r.where.starts_with("--")).second;
    require(!is_repeated || r.physics.parameters[place] == value,
            "it has another value already; keep one of them");
    r.physics.parameters[place] = value;
  }
}

void only_built_in(const Reading& r) {
  require(r.theory().is_built_in(),
          "is for the built-in model, and a --model has its own rules; leave it out");
}

void read_size(Reading& r, Text text) {
  r.height_is_sound = false;
  const std::vector<Lattice> sizes =
      r.is_scan() ? parse_sizes(text, r.theory()) : std::vector{parse_size(text, r.theory())};
  if (r.picture && sizes != std::vector{*r.picture}) {
    throw BadValue(fmt::format("the picture is {}x{}; leave this option out", r.picture->width,
                               r.picture->height));
  }
  r.scan.sizes = sizes;
  check_points(static_cast<double>(r.points()));
  r.physics.lattice = std::ranges::max(sizes, {}, &Lattice::sites);
  r.height_is_sound = !r.is_scan();
}

Value show_size(Job job) {
  Value sizes;
  for (const Lattice& size : job.scan.sizes) {
    Value& sides = sizes.emplace_back();
    for (std::size_t axis = 0; const std::int64_t side : size.sides())
      sides[side_names[axis++]] = side;
  }
  return job.is_scan() ? Value{{"sizes", sizes}} : sizes.front();
}

void read_temperature(Reading& r, Text text) {
  require(!r.is_scan(), "--scan gives the temperatures; keep one of the two");
  r.scan.temperatures = {r.physics.temperature =
                             parse_temperature(text, r.theory().critical_temperature)};
}

void read_scan(Reading& r, Text text) {
  r.scan.hashes_seeds = true;
  r.scan.temperatures = parse_scan(text, r.theory().critical_temperature);
  if (const std::string doubt = doubt_about_scan(text); !doubt.empty())
    r.doubts.push_back(r.where + ": " + doubt);
  check_points(static_cast<double>(r.points()));
}

void read_sweeps(Reading& r, Text text) {
  r.sweeps_are_sound = false;
  r.physics.sweeps = parse_count(text, 0, max_sweeps);
  r.sweeps_are_sound = !r.is_stored;  // those may have been lowered since
}

void read_targets(Reading& r, Text text) {
  r.physics.targets = parse_targets(text, r.theory());
  if (!r.has_saved_defaults && !r.given.contains("sweeps")) r.physics.sweeps = default_cap;
}

// A stored job's replicas keep their lengths, so more of them lower its targets, to two digits.
void read_replicas(Reading& r, Text text) {
  const std::int64_t before = std::exchange(r.physics.replicas, parse_count(text, 1, most_points));
  check_points(static_cast<double>(r.points()));
  r.height_is_sound = r.height_is_sound && r.physics.replicas == 1;
  if (r.physics.replicas <= before || r.given.contains("target-error")) return;
  for (Target& target : r.physics.targets) {
    target.error *=
        std::sqrt(static_cast<double>(before) / static_cast<double>(r.physics.replicas));
    const double digit = std::pow(10, std::floor(std::log10(target.error)) - 1);
    target.error =
        parse_real(fmt::format("{:.2g}", std::floor(target.error / digit + 1e-10) * digit));
  }
}

// No replica may have gone past the sweep at which it would now end.
bool has_more_replicas(Job job, Job saved) {
  const double share =
      static_cast<double>(saved.physics.replicas) / static_cast<double>(job.physics.replicas);
  return share <= 1 &&
         are_as_strict(job.physics.targets, saved.physics.targets, std::sqrt(share) + 1e-9);
}

// Without a target, a run may have gone past the sweep at which it would have met one.
bool has_stricter_targets(Job job, Job saved) {
  return !saved.physics.targets.empty() &&
         are_as_strict(job.physics.targets, saved.physics.targets);
}

bool has_more_sizes(Job job, Job saved) {
  return saved.is_scan() && saved.physics.start != Start::picture &&
         has_all(job.scan.sizes, saved.scan.sizes);
}

bool has_more_temperatures(Job job, Job saved) {
  return saved.is_scan() && has_all(job.scan.temperatures, saved.scan.temperatures);
}

void read_thermalize(Reading& r, Text text) {
  r.physics.thermalize_auto = lowered(text) == "auto";
  r.physics.thermalize = r.physics.thermalize_auto ? 0 : r.moment(text);
}

void read_measure_every(Reading& r, Text text) {
  r.physics.measure_every = parse_count(text, 0, max_sweeps);
  require(!r.is_scan() || r.physics.measure_every > 0,
          "a scan's table would be empty; give 1 or more");
  require(r.physics.targets.empty() || r.physics.measure_every > 0,
          "--target-error needs measurements; give 1 or more");
}

void read_start(Reading& r, Text text) {
  r.physics.start = parse_start(text);
  require(r.physics.start != Start::hot || r.theory().has_hot_start,
          "the model has no hot_start(); write one, or start cold");
  if (r.physics.start != Start::picture) return;
  require(r.theory().is_built_in(), "a --model cannot start from a picture; choose cold or hot");
  r.physics.picture = text;
  if (!r.picture && !r.has_saved_defaults) r.height_is_sound = false;
}

void read_update(Reading& r, Text text) {
  r.update_is_sound = false;
  only_built_in(r);
  r.physics.update = parse_one_of<Update>(text, update_names);
  r.update_is_sound = true;
}

void read_local_sweeps(Reading& r, Text text) {
  only_built_in(r);
  r.physics.local_sweeps = parse_count(text, 0, most_local_sweeps);
  require(r.physics.has_clusters() || !r.update_is_sound,
          "these follow a cluster step; add --update swendsen-wang");
}

}  // namespace

std::vector<Option> physics_options() {
  std::vector<Option> options{
      Option{"model", "FILE.c|NAME",
             "your own model, or an example: ising3d, potts, xy, u1, heat (the 2D Ising model)",
             nullptr,
             [](Job job) {
               return job.physics.theory->is_built_in() ? Value() : Value(job.physics.theory->name);
             }}
          .or_else("the built-in model"),
      {"set", "NAME=VALUE", "a parameter of that model; may be repeated", read_parameters,
       [](Job job) {
         return job.physics.parameters.empty() ? Value() : Value(job.physics.parameters_text());
       },
       Option::repeats},
      Option{"size", "L|WIDTHxHEIGHT",
             "the lattice, or AxBxC and AxBxCxD for such a model; sides are even, from 4; a scan "
             "takes a list (1000; 100 in 3D, 32 in 4D)",
             read_size, show_size}
          .may_grow(has_more_sizes, "list these too"),
      Option{"temperature", "T|critical",
             "in units of J/k; critical is 2.269185 (critical; with --model, 1)", read_temperature,
             [](Job job) { return job.is_scan() ? Value() : Value(job.physics.temperature); }}
          .or_else("a scan"),
      Option{"scan", "FROM:TO:STEP",
             "make a run at each temperature; also a list of values and ranges", read_scan,
             [](Job job) { return job.is_scan() ? Value(job.scan.temperatures) : Value(); }}
          .or_else("a single run")
          .may_grow(has_more_temperatures, "list these too"),
      Option{"sweeps", "N", "the number of sweeps, each of which updates every spin once (10000)",
             read_sweeps, [](Job job) -> Value { return job.physics.sweeps; }}
          .may_grow([](Job, Job) { return true; }, ""),
      Option{"target-error", "NAME=E[%],...",
             "run until these observables have at most that error, and no warning stands; --sweeps "
             "is then a cap (1e9)",
             read_targets,
             [](Job job) {
               return job.physics.targets.empty() ? Value() : Value(text_of(job.physics.targets));
             }}
          .or_else("no target, so its errors can be lowered only by more --sweeps")
          .may_grow(has_stricter_targets, "give these or smaller ones"),
      Option{"replicas", "N",
             "make N independent runs of each size and temperature, and pool them (1)",
             read_replicas, [](Job job) -> Value { return job.physics.replicas; }}
          .may_grow(has_more_replicas,
                    "give more, with any --target-error smaller by the root of their ratio"),
      {"thermalize", "N|auto",
       "leave the first N sweeps out of the averages, or as many as the data demand (auto)",
       read_thermalize,
       [](Job job) {
         return job.physics.thermalize_auto ? "auto" : Value(job.physics.thermalize);
       }},
      {"measure-every", "N", "measure after every Nth sweep; 0 means never (1)", read_measure_every,
       [](Job job) -> Value { return job.physics.measure_every; }},
      {"seed", "S", "the seed of the random numbers (1)",
       [](Reading& r, Text text) { r.physics.seed = parse_unsigned(text); },
       [](Job job) -> Value { return job.physics.seed; }},
      {"start", "cold|hot|FILE",
       "begin with all spins up, with random ones, or with a picture whose darker colour is "
       "up (cold)",
       read_start, [](Job job) -> Value { return job.physics.start_text(); }},
      {"update", "RULE",
       "metropolis, heatbath or swendsen-wang, which is far quicker near T_c; not for a --model "
       "(metropolis)",
       read_update,
       [](Job job) {
         return job.physics.theory->is_built_in() ? Value(name_of(job.physics.update)) : Value();
       }},
      {"local-sweeps", "K", "the Metropolis sweeps after each step of swendsen-wang (8)",
       read_local_sweeps,
       [](Job job) {
         return job.physics.has_clusters() ? Value(job.physics.local_sweeps) : Value();
       }},
  };
  for (Option& option : options) option.traits |= Option::stored | Option::fixed;
  return options;
}

}  // namespace ising
