// The options on which the results depend. A checkpoint keeps all of them.
#include "host/input/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/input/option_values.hpp"
#include "host/input/temperatures.hpp"
#include "host/physics/targets.hpp"

namespace ising {
namespace {

using Text = const std::string&;
using Job = const JobParameters&;

bool has_all(const auto& list, const auto& entries) {
  return std::ranges::all_of(
      entries, [&](const auto& entry) { return std::ranges::find(list, entry) != list.end(); });
}

void read_size(Reading& r, Text text) {
  r.height_is_sound = false;
  const std::vector<Lattice> sizes = r.for_scan ? parse_sizes(text) : std::vector{parse_size(text)};
  if (r.picture && sizes != std::vector{*r.picture}) {
    throw BadValue(fmt::format("the picture is {}x{}; leave this option out", r.picture->width,
                               r.picture->height));
  }
  if (r.for_scan) r.scan.sizes = sizes;
  r.physics.lattice = std::ranges::max(sizes, {}, &Lattice::sites);
  r.height_is_sound = !r.for_scan;
}

std::string kept_size(const JobParameters& job) {
  std::string text;
  for (const Lattice& size : job.is_scan() ? job.scan.sizes : std::vector{job.physics.lattice})
    text += fmt::format("{}{}x{}", text.empty() ? "" : ",", size.width, size.height);
  return text;
}

void read_scan(Reading& r, Text text) {
  r.scan.temperatures = parse_scan(text);
  if (const std::string doubt = doubt_about_scan(text); !doubt.empty())
    r.doubts.push_back(r.where + ": " + doubt);
  if (r.scan.points() > most_points) {
    throw BadValue(fmt::format("with --size, that makes {} points; a scan has at most {}",
                               r.scan.points(), most_points));
  }
}

std::string kept_scan(const JobParameters& job) {
  if (job.scan.temperatures.empty()) return "a single run";
  return fmt::format("other temperatures, {}", fmt::join(job.scan.temperatures, ","));
}

void read_sweeps(Reading& r, Text text) {
  r.sweeps_are_sound = false;
  r.physics.sweeps = parse_count(text, 0, max_sweeps);
  r.sweeps_are_sound = true;
}

void read_targets(Reading& r, Text text) {
  r.physics.targets = parse_targets(text);
  if (!r.has_saved_defaults && !r.given.contains("sweeps")) r.physics.sweeps = default_cap;
}

std::string kept_targets(Job job) {
  if (!job.physics.targets.empty()) return text_of(job.physics.targets);
  return "no target, so its errors can be lowered only by more --sweeps";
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
  require(!r.for_scan || r.physics.measure_every > 0,
          "a scan's table would be empty; give 1 or more");
  require(r.physics.targets.empty() || r.physics.measure_every > 0,
          "--target-error needs measurements; give 1 or more");
}

void read_start(Reading& r, Text text) {
  r.physics.start = parse_start(text);
  if (r.physics.start != Start::picture) return;
  r.physics.picture = text;
  if (!r.picture && !r.has_saved_defaults) r.height_is_sound = false;
}

void read_update(Reading& r, Text text) {
  r.update_is_sound = false;
  r.physics.update = parse_one_of<Update>(text, update_names);
  r.update_is_sound = true;
}

void read_local_sweeps(Reading& r, Text text) {
  r.physics.local_sweeps = parse_count(text, 0, most_local_sweeps);
  require(r.physics.has_clusters() || !r.update_is_sound,
          "these follow a cluster step; add --update swendsen-wang");
}

}  // namespace

std::vector<Option> physics_options() {
  return {
      Option{"size", "L|WIDTHxHEIGHT",
             "the lattice; sides are even, from 4; a scan takes a list (1000)", read_size}
          .kept_as(kept_size)
          .may_grow(has_more_sizes, "list these too"),
      Option{"temperature", "T|critical", "in units of J/k; critical is 2.269185 (critical)",
             [](Reading& r, Text text) { r.physics.temperature = parse_temperature(text); }}
          .kept_as([](Job job) { return fmt::to_string(job.physics.temperature); })
          .not_in_scan("--scan gives the temperatures; keep one of the two"),
      Option{"scan", "FROM:TO:STEP",
             "make a run at each temperature; also a list of values and ranges", read_scan}
          .kept_as(kept_scan)
          .may_grow(has_more_temperatures, "list these too"),
      Option{"sweeps", "N", "the number of sweeps, each of which updates every spin once (10000)",
             read_sweeps}
          .kept_as([](Job) { return std::string(); }),
      Option{"target-error", "NAME=E[%],...",
             "run until these observables have at most that error, and no warning stands; --sweeps "
             "is then a cap (1e9)",
             read_targets}
          .kept_as(kept_targets)
          .may_grow(has_stricter_targets, "give these or smaller ones"),
      Option{"thermalize", "N|auto",
             "leave the first N sweeps out of the averages, or as many as the data demand (auto)",
             read_thermalize}
          .kept_as([](Job job) { return job.physics.thermalize_text(); }),
      Option{"measure-every", "N", "measure after every Nth sweep; 0 means never (1)",
             read_measure_every}
          .kept_as([](Job job) { return fmt::to_string(job.physics.measure_every); }),
      Option{"seed", "S", "the seed of the random numbers (1)",
             [](Reading& r, Text text) { r.physics.seed = parse_unsigned(text); }}
          .kept_as([](Job job) { return fmt::to_string(job.physics.seed); }),
      Option{"start", "cold|hot|FILE",
             "begin with all spins up, with random ones, or with a picture whose darker colour is "
             "up (cold)",
             read_start}
          .kept_as([](Job job) { return job.physics.start_text(); }),
      Option{"update", "RULE",
             "metropolis, heatbath or swendsen-wang, which is far quicker near T_c (metropolis)",
             read_update}
          .kept_as([](Job job) { return std::string(name_of(job.physics.update)); }),
      Option{"local-sweeps", "K", "the Metropolis sweeps after each step of swendsen-wang (8)",
             read_local_sweeps}
          .kept_as([](Job job) { return fmt::to_string(job.physics.local_sweeps); }),
  };
}

}  // namespace ising
