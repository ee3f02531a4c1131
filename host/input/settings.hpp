// What the user asked for, checked.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/lattice.hpp"
#include "common/partition.hpp"

namespace ising {

constexpr double critical_temperature = 2.269185314213022;  // 2 / ln(1 + sqrt 2)

constexpr std::int64_t max_side = 1 << 22;
constexpr std::int64_t max_sweeps = 1'000'000'000'000'000'000;
constexpr int max_workers = 1024;
constexpr int max_workers_per_node = 256;  // pvmd watches its tasks with select()

enum class Update { metropolis, heatbath };
enum class Balance { off, paper, adaptive };

constexpr std::array start_names{"cold", "hot"};
constexpr std::array update_names{"metropolis", "heatbath"};
constexpr std::array balance_names{"off", "paper", "adaptive"};

inline const char* name_of(Start start) { return start_names[static_cast<int>(start)]; }
inline const char* name_of(Update update) { return update_names[static_cast<int>(update)]; }
inline const char* name_of(Balance balance) { return balance_names[static_cast<int>(balance)]; }

// What the results depend on.
struct Physics {
  Lattice lattice{1000, 1000};
  double temperature = critical_temperature;
  Update update = Update::metropolis;
  Start start = Start::cold;
  std::uint64_t seed = 1;
  std::int64_t sweeps = 10'000;
  std::int64_t thermalize = 1'000;
  std::int64_t measure_every = 1;

  // A resumed run keeps its checkpoint's, in case exp() has changed.
  std::optional<Thresholds> thresholds = std::nullopt;
};

// A value for each worker, by the number of sweeps after which it takes effect.
template <class T>
using Schedule = std::map<std::int64_t, std::vector<T>>;

// The values that hold after `sweep` sweeps; null before the first change.
template <class T>
const std::vector<T>* in_force(const Schedule<T>& schedule, std::int64_t sweep) {
  const auto later = schedule.upper_bound(sweep);
  return later == schedule.begin() ? nullptr : &std::prev(later)->second;
}

template <class T>
std::int64_t next_change(const Schedule<T>& schedule, std::int64_t sweep) {
  const auto later = schedule.upper_bound(sweep);
  return later == schedule.end() ? max_sweeps : later->first;
}

// File names. An empty one is not asked for.
struct Outputs {
  std::string json;
  std::string series;
  std::string balance_log;
  std::string trace;
  std::string snapshot;
  std::string checkpoint;
};

// An empty optional means "auto".
struct Settings {
  Physics physics;

  std::optional<int> workers;
  std::string kernel = "auto";
  std::optional<std::int64_t> halo;
  bool pin = false;

  Balance balance = Balance::adaptive;
  std::optional<std::int64_t> resize_every;
  std::optional<double> epsilon;
  Heights stripes;
  Schedule<std::int64_t> resize_at;

  Schedule<std::int64_t> load;
  Schedule<double> slowdown;

  std::string hostfile;
  std::string master;
  int local_cluster = 0;
  std::string worker;

  Outputs outputs;
  bool explain = false;
  bool watch = false;

  std::string config;
  std::string resume;
  double checkpoint_every = 600;  // seconds
  bool overwrite = false;
  std::optional<double> max_time;
  bool recover = true;
  double worker_timeout = 30;

  bool check = false;
  bool dry_run = false;
};

}  // namespace ising
