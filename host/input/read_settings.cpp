// From options to settings, with every fault found on the way.
#include "host/input/settings.hpp"

#include <fmt/format.h>

#include <functional>
#include <numeric>

#include "host/cluster/hostfile.hpp"
#include "host/input/option_values.hpp"
#include "host/input/temperatures.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr std::int64_t max_halo = 4096;
constexpr std::int64_t max_load = 100;

auto name_ending_in(const char* one, const char* other) {
  return [=](const std::string& text) {
    if (text.ends_with(one) || text.ends_with(other)) return text;
    throw BadValue(fmt::format("unknown format; end the name in {} or {}", one, other));
  };
}

auto seconds_from(double least) {
  return [=](const std::string& text) {
    const double seconds = parse_real(text);
    if (seconds < least) throw BadValue(fmt::format("too short; give at least {} seconds", least));
    return seconds;
  };
}

auto count_within(std::int64_t least, std::int64_t most) {
  return [=](const std::string& text) { return parse_count(text, least, most); };
}

auto auto_or_count_up_to(std::int64_t most) {
  return [=](const std::string& text) {
    return lowered(text) == "auto" ? std::nullopt : std::optional(parse_count(text, 1, most));
  };
}

template <class Enum>
auto one_of(std::span<const char* const> names) {
  return [=](const std::string& text) {
    return static_cast<Enum>(parse_choice(lowered(text), names));
  };
}

// A check that rests on another option is skipped if that one is faulty, or it would only mislead.
class Reader {
 public:
  Reader(Options options, Faults& faults, const Premises& premises)
      : options_(std::move(options)),
        faults_(faults),
        premises_(premises),
        resumed_(premises.resumed) {}

  Settings read() {
    if (is_scan()) refuse_what_a_scan_cannot_use(options_, faults_);
    if (resumed_ != nullptr) {
      read_resumed_physics(settings_.physics = resumed_->physics);
    } else {
      read_physics(settings_.physics);
    }
    read_workers();
    read_balancing();
    read_heterogeneity();
    read_machine();
    read_outputs(settings_.outputs);
    read_long_runs();
    return settings_;
  }

 private:
  void read_physics(Physics& physics) {
    size_is_sound_ = is_scan() ? read_scan() : set("size", physics.lattice, parse_size);
    read_start();
    set("temperature", physics.temperature, parse_temperature);
    sweeps_are_sound_ = set("sweeps", physics.sweeps, count_within(0, max_sweeps));
    // A default that grew with --sweeps would make an extended run differ from an unbroken one.
    if (options_.contains("sweeps")) physics.thermalize = 0;
    set("thermalize", physics.thermalize, [&](const std::string& text) { return moment(text); });
    each("measure-every", [&](const std::string& text) {
      physics.measure_every = parse_count(text, 0, max_sweeps);
      if (is_scan() && physics.measure_every == 0)
        throw BadValue("a scan's table would be empty; give 1 or more");
    });
    set("seed", physics.seed, parse_unsigned);
    set("update", physics.update, one_of<Update>(update_names));
  }

  bool is_scan() const {
    return resumed_ != nullptr ? premises_.scan != nullptr : options_.contains("scan");
  }

  // Leaves the largest size in `physics`. Returns false: no list of heights goes by that.
  bool read_scan() {
    Scan& scan = settings_.scan;
    scan.sizes = {premises_.picture.value_or(settings_.physics.lattice)};
    each("scan", [&](const std::string& text) {
      scan.temperatures = parse_scan(text);
      if (const std::string doubt = doubt_about_scan(text); !doubt.empty())
        settings_.doubts.push_back(options_.at("scan").front().where + ": " + doubt);
    });
    each("size", [&](const std::string& text) {
      scan.sizes = parse_sizes(text);
      if (scan.points() > most_points)
        throw BadValue(
            fmt::format("that makes {} points; a scan has at most {}", scan.points(), most_points));
    });
    settings_.physics.lattice = std::ranges::max(scan.sizes, {}, &Lattice::sites);
    return false;
  }

  void read_start() {
    Physics& physics = settings_.physics;
    each("start", [&](const std::string& text) {
      physics.start = parse_start(text);
      if (physics.start == Start::picture) physics.picture = text;
    });
    if (physics.start != Start::picture) return;
    const Lattice size = premises_.picture.value_or(physics.lattice);
    if (!premises_.picture) size_is_sound_ = false;
    if (physics.lattice != size || (premises_.picture && settings_.scan.sizes.size() > 1)) {
      each("size", [&](const std::string&) {
        throw BadValue(
            fmt::format("the picture is {}x{}; leave this option out", size.width, size.height));
      });
    }
    physics.lattice = size;
  }

  void read_resumed_physics(Physics& physics) {
    const auto agree = [&](const char* name, const auto& kept, auto parse, const auto& shown) {
      each(name, [&](const std::string& text) {
        if (parse(text) == kept) return;
        throw BadValue(fmt::format("the checkpoint has {}; leave this option out", shown));
      });
    };
    const auto count = count_within(0, max_sweeps);
    const Scan& scan = settings_.scan = is_scan() ? *premises_.scan : Scan{{physics.lattice}, {}};
    agree("size", scan.sizes, parse_sizes,
          scan.sizes.size() > 1
              ? "other sizes"
              : fmt::format("{}x{}", physics.lattice.width, physics.lattice.height));
    agree("scan", scan.temperatures, parse_scan, is_scan() ? "other temperatures" : "a single run");
    agree("temperature", physics.temperature, parse_temperature, physics.temperature);
    agree("thermalize", physics.thermalize, count, physics.thermalize);
    agree("measure-every", physics.measure_every, count, physics.measure_every);
    agree("seed", physics.seed, parse_unsigned, physics.seed);
    const auto start = [](const std::string& text) {
      return parse_start(text) == Start::picture ? text : lowered(text);
    };
    const std::string kept_start =
        physics.start == Start::picture ? physics.picture : name_of(physics.start);
    agree("start", kept_start, start, printable(kept_start));
    agree("update", physics.update, one_of<Update>(update_names), name_of(physics.update));
    if (is_scan()) {
      size_is_sound_ = false;
      return agree(
          "sweeps", physics.sweeps, count,
          fmt::format("{}, and a scan keeps no finished lattice to extend", physics.sweeps));
    }
    sweeps_are_sound_ = set("sweeps", physics.sweeps, [&](const std::string& text) {
      if (count(text) >= resumed_->progress.sweep) return count(text);
      throw BadValue(fmt::format("the checkpoint has {} done already; give at least that",
                                 resumed_->progress.sweep));
    });
  }

  void read_machine() {
    constexpr int most_local_nodes = 250;
    set("hostfile", settings_.machine.hostfile, parse_file_name);
    set("worker", settings_.team.program, parse_file_name);
    each("local-cluster", [&](const std::string& text) {
      settings_.machine.local_cluster = static_cast<int>(parse_count(text, 1, most_local_nodes));
      if (options_.contains("hostfile"))
        throw BadValue("--hostfile boots a machine too; keep one of them");
    });
    each("master", [&](const std::string& text) {
      settings_.machine.master = parse_node_name(text);
      if (!options_.contains("hostfile"))
        throw BadValue("is for a machine booted from a file; add --hostfile");
    });
    set("boot-timeout", settings_.machine.boot_timeout, [](const std::string& text) {
      if (const double seconds = seconds_from(0.1)(text); seconds <= 55) return seconds;
      throw BadValue("PVM itself gives up after a minute; give at most 55 seconds");
    });
    set("check", settings_.check, parse_switch);
    set("dry-run", settings_.dry_run, parse_switch);
  }

  void read_long_runs() {
    set("config", settings_.config, parse_file_name);
    set("resume", settings_.resume, parse_file_name);
    settings_.saving.checkpoint = settings_.resume;
    if (resumed_ != nullptr) settings_.saving.every = resumed_->checkpoint_every;
    set("checkpoint", settings_.saving.checkpoint, parse_file_name);
    each("checkpoint-every", [&](const std::string& text) {
      settings_.saving.every = seconds_from(0)(text);
      if (settings_.saving.checkpoint.empty())
        throw BadValue("there is no file to write to; add --checkpoint");
    });
    set("overwrite", settings_.saving.overwrite, parse_switch);
    set("max-time", settings_.max_time, seconds_from(0));
    set("recover", settings_.saving.recover, parse_switch);
    set("worker-timeout", settings_.team.timeout, seconds_from(0.1));
  }

  void read_workers() {
    each("workers",
         [&](const std::string& text) { set_workers(parse_count(text, 1, max_workers)); });
    set("kernel", settings_.team.kernel, parse_kernel);
    set("halo", settings_.balance.halo, auto_or_count_up_to(max_halo));
    set("pin", settings_.team.pin, parse_switch);
  }

  void read_balancing() {
    constexpr std::int64_t papers_period = 100;
    constexpr double papers_epsilon = 0.02;
    set("balance", settings_.balance.mode, one_of<Balance>(balance_names));
    set("resize-every", settings_.balance.resize_every, auto_or_count_up_to(max_sweeps));
    set("epsilon", settings_.balance.epsilon, parse_epsilon);
    if (settings_.balance.mode == Balance::paper) {
      settings_.balance.resize_every = settings_.balance.resize_every.value_or(papers_period);
      settings_.balance.epsilon = settings_.balance.epsilon.value_or(papers_epsilon);
    }
    const auto parse_heights = [&](const std::string& text) { return heights(text); };
    set("stripes", settings_.balance.stripes, parse_heights);
    read_schedule("resize-at", settings_.balance.resize_at, parse_heights);
  }

  void read_heterogeneity() {
    const auto loads = [&](const std::string& text) {
      return list(text, count_within(0, max_load));
    };
    each("load", [&](const std::string& text) { settings_.load.processes[0] = loads(text); });
    read_schedule("load-at", settings_.load.processes, loads);
    if (!settings_.load.processes.empty()) settings_.team.pin = true;

    const auto factors = [&](const std::string& text) { return list(text, parse_slowdown); };
    each("slowdown", [&](const std::string& text) { settings_.load.slowdown[0] = factors(text); });
    read_schedule("slowdown-at", settings_.load.slowdown, factors);

    const auto rates = [&](const std::string& text) {
      if (settings_.load.slowdown.empty()) return list(text, parse_node_rate);
      throw BadValue("--slowdown emulates slow nodes too; keep one of them");
    };
    each("node-rate", [&](const std::string& text) { settings_.load.node_rate[0] = rates(text); });
    read_schedule("node-rate-at", settings_.load.node_rate, rates);
  }

  void read_outputs(OutputSettings& outputs) {
    set("explain", settings_.outputs.explain, parse_switch);
    set("watch", settings_.outputs.watch, parse_switch);
    set("json", outputs.json, parse_file_name);
    set("series", outputs.series, parse_file_name);
    set("balance-log", outputs.balance_log, parse_file_name);
    set("trace", outputs.trace, parse_file_name);
    set("table", outputs.table, [&](const std::string& text) {
      if (!is_scan())
        throw BadValue("is a scan's table; add --scan, or use --json for a single run");
      return parse_file_name(text);
    });
    set("snapshot", outputs.snapshot, name_ending_in(".pbm", ".png"));
    set("timeline", outputs.timeline, name_ending_in(".svg", ".paje"));
    set("timeline-sweeps", outputs.timeline_sweeps, [&](const std::string& text) {
      if (!options_.contains("timeline")) throw BadValue("there is no diagram; add --timeline");
      const auto parts = split(text, ':');
      if (parts.size() != 2) throw BadValue("write it as FROM:TO, like 100:104");
      const SweepRange range{moment(parts[0]), parse_count(parts[1], 0, max_sweeps)};
      if (range.last < range.first) throw BadValue("it ends before it begins; swap the two");
      return range;
    });
  }

  void read_schedule(const char* name, auto& schedule, auto parse_values) {
    each(name, [&](const std::string& text) {
      const auto parts = split(text, ':');
      if (parts.size() != 2)
        throw BadValue(fmt::format("write it as {}", find_option(name)->value));
      const std::int64_t sweep = moment(parts[0]);
      if (!schedule.emplace(sweep, parse_values(parts[1])).second) {
        throw BadValue(fmt::format("sweep {} has such a list already; keep one of them", sweep));
      }
    });
  }

  // A number of sweeps within the run.
  std::int64_t moment(const std::string& text) const {
    const std::int64_t sweep = parse_count(text, 0, max_sweeps);
    if (sweeps_are_sound_ && sweep > settings_.physics.sweeps) {
      throw BadValue(fmt::format("the run has only {} sweeps; lower this or raise --sweeps",
                                 settings_.physics.sweeps));
    }
    return sweep;
  }

  // Without --workers, the first list sets their number.
  template <class Parse>
  auto list(const std::string& text, Parse parse_entry)
      -> std::vector<std::invoke_result_t<Parse, std::string>> {
    auto entries = parse_list(text, parse_entry);
    if (!settings_.team.workers) set_workers(std::ssize(entries));
    if (std::ssize(entries) != settings_.team.workers) {
      throw BadValue(fmt::format("{} entries for {} workers; give one for each", entries.size(),
                                 *settings_.team.workers));
    }
    return entries;
  }

  Heights heights(const std::string& text) {
    Heights heights = list(text, count_within(1, max_side));
    const std::int64_t sum = std::accumulate(heights.begin(), heights.end(), std::int64_t{0});
    if (size_is_sound_ && sum != settings_.physics.lattice.height) {
      throw BadValue(fmt::format("the heights add up to {}; make that the lattice's {} rows", sum,
                                 settings_.physics.lattice.height));
    }
    return heights;
  }

  void set_workers(std::int64_t workers) {
    settings_.team.workers = static_cast<int>(workers);
    if (size_is_sound_ && workers > settings_.physics.lattice.height) {
      throw BadValue(fmt::format("more workers than rows; use at most {}, or a larger --size",
                                 settings_.physics.lattice.height));
    }
  }

  // These two return false if they found a fault.
  bool set(const char* name, auto& setting, auto parse) {
    return each(name, [&](const std::string& text) { setting = parse(text); });
  }

  bool each(const char* name, const std::function<void(const std::string&)>& use) {
    const std::size_t faults_before = faults_.size();
    if (!options_.contains(name)) return true;
    for (const Given& given : options_.at(name)) {
      try {
        use(given.text);
      } catch (const BadValue& fault) {
        faults_.push_back(given.where + ": " + fault.what());
      }
    }
    return faults_.size() == faults_before;
  }

  Options options_;
  Faults& faults_;
  const Premises& premises_;
  const CheckpointHeader* resumed_;
  Settings settings_;
  bool size_is_sound_ = true;
  bool sweeps_are_sound_ = true;
};

}  // namespace

Settings read_settings(const Options& options, Faults& faults, const Premises& premises) {
  return Reader(options, faults, premises).read();
}

}  // namespace ising
