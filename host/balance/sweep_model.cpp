#include "host/balance/sweep_model.hpp"

#include <array>
#include <cmath>
#include <numeric>
#include <queue>
#include <tuple>

#include "host/balance/transfer_plan.hpp"

namespace ising {
namespace {

using Worker = SweepModel::Worker;

// All that the model needs to know of a team.
struct TeamSums {
  double size = 0;
  double speed = 0;
  double slowest = HUGE_VAL;
  double stall = 0;  // the longest
  Link link = {};    // the worst
  int node = 0;
  double nodes = 0;  // or more, unless the workers of each come one after another

  TeamSums with(const Worker& one) const {
    return {size + 1,
            speed + one.usable(),
            std::min(slowest, one.usable()),
            std::max(stall, one.stall),
            {std::max(link.latency, one.link.latency),
             std::max(link.seconds_per_byte, one.link.seconds_per_byte)},
            one.node,
            nodes + (size == 0 || one.node != node ? 1 : 0)};
  }
};

TeamSums sums_of(const SweepModel& model, const std::vector<int>& team) {
  TeamSums sums;
  for (const int i : team) sums = sums.with(model.workers[i]);
  return sums;
}

// Ghost rows as work, in whole rows. Over an epoch, those updated average depth - 1 a half-sweep.
double ghost_rows(const SweepModel& model, std::int64_t depth) {
  return static_cast<double>(depth - 1) * model.plan.local_share();
}

// Adds communication to the time of computing. A local sweep has 2 / depth exchanges, and in each
// of them a node sends `depth` slices up and as many down. The interior is updated while they
// travel. A merge of clusters hides behind nothing, and has about a byte for each site of a row.
SweepTime with_communication(SweepTime time, const SweepModel& model, const TeamSums& team) {
  if (team.size == 1) return time;
  const SweepPlan& plan = model.plan;
  const double exchanges =
      static_cast<double>(plan.exchanges(time.depth, time.depth)) / static_cast<double>(time.depth);
  const auto hops = static_cast<double>(plan.merge_hops(static_cast<std::size_t>(team.size)));
  const double labels = hops * static_cast<double>(model.lattice.width);
  time.exchanges =
      exchanges * model.exchange + tuning::edge_seconds + labels * tuning::label_seconds;
  time.stalls = exchanges * tuning::stall_share * team.stall;
  if (team.nodes == 1) return time;
  const auto bytes = static_cast<double>(2 * plan.half_sweeps() * model.lattice.slice_bytes());
  const double travel =
      exchanges * team.link.latency +
      bytes * std::max(team.link.seconds_per_byte, (team.nodes - 1) * model.hub_seconds_per_byte);
  const double edges = 2 * static_cast<double>(time.depth) / team.slowest;
  const double interior = (time.computing - edges) * plan.local_share() + time.ghosts;
  time.links = std::max(0.0, travel - std::max(0.0, interior)) + hops * team.link.latency +
               labels * team.link.seconds_per_byte;
  return time;
}

// The shallowest halo that is as good as any: the sooner an epoch ends, the sooner the host can
// act.
SweepTime at_best_depth(const SweepModel& model, std::int64_t thinnest, auto time_at) {
  const SweepPlan& plan = model.plan;
  if (model.halo) return time_at(plan.evened(std::min(*model.halo, thinnest)));
  const std::int64_t deepest =
      std::min(thinnest, tuning::most_halo_bytes / model.lattice.row_bytes());
  // A tall stripe does not fit the cache, and comes from memory once an epoch.
  const std::int64_t for_cache =
      std::min({thinnest / tuning::rows_per_free_ghost, deepest, tuning::most_free_ghosts});
  SweepTime best = time_at(1);
  for (std::int64_t depth = 2; depth <= deepest; depth += 2 * ceil_div(depth, 8)) {
    const SweepTime time = time_at(plan.evened(depth));
    const double epoch = time.computing / plan.cost() * static_cast<double>(time.depth) / 2;
    if (depth > 2 && epoch > tuning::longest_epoch) break;
    if (depth <= for_cache || time.total() < (1 - tuning::least_gain) * best.total()) best = time;
  }
  return best;
}

// On its best stripes. With g ghost rows each, a sweep takes (L + n g) / sum s, and worker i owns
// what it can do in that time, less g. The slowest must own one row more than g.
SweepTime time_of(const SweepModel& model, const TeamSums& team) {
  const auto rows = static_cast<double>(model.lattice.height);
  if (team.size == 1) return {rows / team.speed};
  const double most_ghosts =
      (rows * team.slowest - team.speed) / (2 * team.speed - team.size * team.slowest);
  const auto thinnest = static_cast<std::int64_t>(std::max(0.0, most_ghosts)) + 1;
  return at_best_depth(model, thinnest, [&](std::int64_t depth) {
    return with_communication({.computing = std::max(rows / team.speed, 1 / team.slowest),
                               .ghosts = team.size * ghost_rows(model, depth) / team.speed,
                               .depth = depth},
                              model, team);
  });
}

}  // namespace

SweepTime SweepModel::time(const Heights& heights, std::int64_t depth) const {
  SweepTime time{.depth = depth};
  TeamSums team;
  for (std::size_t i = 0; i < heights.size(); ++i) {
    if (heights[i] == 0) continue;
    team = team.with(workers[i]);
    const double own = static_cast<double>(heights[i]) / workers[i].usable();
    const double ghosts = ghost_rows(*this, depth) / workers[i].usable();
    if (own + ghosts > time.computing + time.ghosts) time = {own, ghosts, 0, 0, 0, depth};
  }
  return with_communication(time, *this, team);
}

SweepTime SweepModel::time(const Heights& heights) const {
  return at_best_depth(*this, Partition(heights).thinnest(),
                       [&](std::int64_t depth) { return time(heights, depth); });
}

Heights SweepModel::best_heights(const std::vector<int>& team) const {
  const TeamSums sums = sums_of(*this, team);
  const double ghosts = ghost_rows(*this, time_of(*this, sums).depth);
  const double seconds =
      (static_cast<double>(lattice.height) + sums.size * (ghosts - 1)) / sums.speed;

  // Everyone gets a row, and all but a few of the rest. Those go where they take the least time.
  Heights heights(workers.size());
  using Bid = std::pair<double, int>;
  std::priority_queue<Bid, std::vector<Bid>, std::greater<>> bids;
  const auto bid = [&](int i) {
    bids.emplace((static_cast<double>(heights[i] + 1) + ghosts) / workers[i].usable(), i);
  };
  std::int64_t left = lattice.height;
  for (const int i : team) {
    heights[i] = std::max<std::int64_t>(
        1, static_cast<std::int64_t>(seconds * workers[i].usable() - ghosts));
    left -= heights[i];
    bid(i);
  }
  for (; left > 0; --left) {
    const int i = bids.top().second;
    bids.pop();
    ++heights[i];
    bid(i);
  }
  return heights;
}

// A worker can do harm in three ways. For each, the workers are ranked, and the best head of the
// ranking is found.
std::vector<int> SweepModel::best_team() const {
  using Harm = double (*)(const Worker&);
  constexpr std::array<Harm, 3> harms{[](const Worker& one) { return -one.usable(); },
                                      [](const Worker& one) { return one.stall; },
                                      [](const Worker& one) { return one.link.seconds_per_byte; }};
  std::vector<int> ranking(workers.size());
  std::iota(ranking.begin(), ranking.end(), 0);
  std::erase_if(ranking, [&](int i) { return !workers[i].is_timed; });
  std::vector<int> best;
  double least = HUGE_VAL;
  for (const Harm harm : harms) {
    std::ranges::stable_sort(ranking, {}, [&](int i) { return harm(workers[i]); });
    TeamSums sums;
    auto end = ranking.begin();
    for (auto i = ranking.begin(); i != ranking.end(); ++i) {
      const double seconds = time_of(*this, sums = sums.with(workers[*i])).total();
      if (seconds < least) std::tie(least, end) = std::pair(seconds, i + 1);
    }
    if (end != ranking.begin()) best.assign(ranking.begin(), end);
  }
  std::ranges::sort(best);
  return best;
}

// The moves of one resize go on side by side, so the longest one counts.
double SweepModel::cost(const Heights& from, const Heights& to) const {
  double longest = 0;
  for (const Move& move : plan_transfer(Partition(from), Partition(to))) {
    const TeamSums pair = TeamSums{}.with(workers[move.from]).with(workers[move.to]);
    const Link link = pair.nodes > 1 ? pair.link : Link{};
    const auto bytes = static_cast<double>(move.slices * lattice.slice_bytes());
    const double copying = bytes * std::max(tuning::copy_seconds, link.seconds_per_byte);
    longest = std::max(longest, 2 * exchange + pair.stall + link.latency + copying);
  }
  return longest;
}

}  // namespace ising
