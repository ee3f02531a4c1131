#include "host/run.hpp"

#include <cmath>
#include <map>

#include "common/clocks.hpp"
#include "host/signals.hpp"
#include "host/thresholds.hpp"
#include "host/transfer_plan.hpp"

namespace ising {
namespace {

// With a second order waiting, workers do not idle while the host thinks about the first.
constexpr std::size_t orders_under_way = 2;

constexpr double probe_seconds = 0.08;  // several time slices, even among ten competitors
constexpr double probe_pause_seconds = 0.12;

std::unique_ptr<Balancer> make_balancer(const Settings& settings) {
  if (settings.balance == Balance::adaptive) return make_adaptive_balancer(settings.epsilon);
  return make_paper_balancer(settings.balance == Balance::off ? std::nullopt : settings.epsilon);
}

Heights first_heights(const Settings& settings, const Team& team) {
  if (!settings.stripes.empty()) return settings.stripes;
  Powers powers(team.size(), 1);
  if (settings.balance == Balance::adaptive) {
    for (int i = 0; i < team.size(); ++i) powers[i] = std::max(1, team[i].node.speed);
  }
  return proportional_heights(powers, settings.physics.lattice.height);
}

std::int64_t next_multiple(std::int64_t after, std::int64_t unit) {
  return (after / unit + 1) * unit;
}

// The value of a schedule that holds after `sweep` sweeps.
template <class T>
T in_force(const Schedule<T>& schedule, std::int64_t sweep, int worker, T otherwise) {
  const auto later = schedule.upper_bound(sweep);
  return later == schedule.begin() ? otherwise : std::prev(later)->second[worker];
}

}  // namespace

Run::Run(const Settings& settings, Team& team, Journal& journal)
    : settings_(settings),
      team_(team),
      journal_(journal),
      balancer_(make_balancer(settings)),
      pace_(settings.physics, settings.halo),
      partition_(first_heights(settings, team)),
      last_(settings.physics.sweeps),
      next_probe_(team.size()) {
  std::map<std::string, std::int32_t> pinned;  // so far, on each computer
  for (int i = 0; i < team_.size(); ++i) {
    const std::int32_t cpu = settings.pin ? pinned[team_[i].computer]++ : -1;
    team_.send(i,
               Setup{model_of(settings.physics), partition_.stripe(i), settings.kernel,
                     settings.physics.measure_every, cpu, journal.trace() != nullptr},
               0);
  }
  performance_.workers.resize(team_.size());
  for (int i = 0; i < team_.size(); ++i) {
    performance_.workers[i].node = team_[i].node.name;
    performance_.workers[i].kernel = team_.await<Ready>(i).kernel;
  }
}

Result Run::simulate() {
  start_time_ = wall_seconds();
  if (settings_.resize_at.contains(0)) resize(Partition(settings_.resize_at.at(0)));
  while (done_ < last_) {
    const std::int64_t stop = next_stop();
    while (ordered_ < stop && under_way_.size() < orders_under_way) order_sweeps();
    const Period period = gather_reports();
    performance_.seconds = wall_seconds() - start_time_;
    probe_parked_workers();
    balance(period);
    if (stop_signalled()) last_ = ordered_;
  }
  const Physics& physics = settings_.physics;
  const Totals final = tally();
  return {done_, final, analyse(series_, physics),
          exact_solution(physics.lattice, physics.temperature), performance_};
}

// The next sweep that no order may pass, because what follows it is decided there.
std::int64_t Run::next_stop() const {
  std::int64_t stop = last_;
  if (settings_.resize_every && settings_.balance != Balance::off) {
    stop = std::min(stop, next_multiple(done_, *settings_.resize_every));
  }
  const auto forced = settings_.resize_at.upper_bound(done_);
  return forced == settings_.resize_at.end() ? stop : std::min(stop, forced->first);
}

void Run::order_sweeps() {
  const std::int64_t depth = pace_.depth(partition_);
  std::int64_t end = std::min(next_stop(), ordered_ + pace_.sweeps(depth));
  if (settings_.resize_every) end = std::min(end, next_multiple(ordered_, *settings_.resize_every));
  const auto end_before_change = [&](const auto& schedule) {
    const auto change = schedule.upper_bound(ordered_);
    if (change != schedule.end()) end = std::min(end, change->first);
  };
  end_before_change(settings_.load);
  end_before_change(settings_.slowdown);

  if (settings_.load.contains(ordered_) || settings_.slowdown.contains(ordered_)) set_conditions();
  const std::vector<Neighbours> neighbours = team_.neighbours(partition_);
  for (const int i : partition_.active()) {
    team_.send(i, Sweep{ordered_, end - ordered_, depth, neighbours[i]}, ordered_);
  }
  under_way_.push_back({ordered_, end - ordered_, depth, partition_});
  ordered_ = end;
}

Period Run::gather_reports() {
  Period period = std::move(under_way_.front());
  under_way_.pop_front();
  std::vector<Totals> series;
  for (const int i : period.partition.active()) {
    const auto report = team_.await<Report>(i);
    period.times[i] = report.times;
    series.resize(report.series.size());
    for (std::size_t k = 0; k < series.size(); ++k) series[k] += report.series[k];
  }
  std::int64_t sweep = period.first;
  for (const Totals& totals : series) {
    sweep = next_multiple(sweep, settings_.physics.measure_every);
    journal_.measured(sweep, totals);
    if (sweep > settings_.physics.thermalize) series_.add(totals);
  }
  done_ = period.end();
  pace_.observe(period);
  performance_.add(period);
  journal_.reached(done_);
  return period;
}

// "If (m mod n_resize) = 0 then ..."
void Run::balance(const Period& latest) {
  if (undecided_) {
    undecided_->extend(latest);
  } else {
    undecided_ = latest;
  }
  const bool forced = settings_.resize_at.contains(done_);
  if (!forced && done_ % settings_.resize_every.value_or(1) != 0) return;

  Decision decision = balancer_->decide(*undecided_, {partition_, last_ - ordered_});
  if (forced) {
    decision.heights = settings_.resize_at.at(done_);
    decision.resize = true;
    decision.reason = "forced by --resize-at";
  }
  journal_.decided(performance_.seconds, *undecided_, decision);
  undecided_.reset();
  if (decision.resize) resize(Partition(decision.heights));
}

// partition_ is the paper's a[i] for t_MC - 1, and `next` that for t_MC. The workers get the
// instructions behind the sweeps already ordered, and the host does not wait for the outcome.
void Run::resize(const Partition& next) {
  const std::vector<Move> plan = plan_transfer(partition_, next);
  if (plan.empty()) return;
  const std::int64_t number = ++performance_.resizes;
  performance_.rows_moved += slices_moved(plan);
  for (const Move& move : plan) {
    const Instruction instruction{number, ordered_, move.slices, team_[move.to].task};
    team_.send(move.from,
               move.sends_first() ? Message(SendFirst{instruction}) : SendLast{instruction},
               ordered_);
  }
  for (int i = 0; i < team_.size(); ++i) {
    if (next.stripe(i) == partition_.stripe(i)) continue;
    team_.send(i, Settle{number, ordered_, next.stripe(i)}, ordered_);
  }
  partition_ = next;
  pace_.stripes_changed();
}

void Run::set_conditions() {
  for (int i = 0; i < team_.size(); ++i) {
    team_.send(i,
               Conditions{in_force<std::int64_t>(settings_.load, ordered_, i, 0),
                          in_force(settings_.slowdown, ordered_, i, 1.0)},
               ordered_);
  }
}

void Run::probe_parked_workers() {
  const double now = wall_seconds();
  for (int i = 0; i < team_.size(); ++i) {
    if (const auto probed = team_.arrived<Probed>(i)) {
      balancer_->probed(i, probed->times);
      performance_.workers[i].probes += probed->times;
      next_probe_[i] = now + probe_pause_seconds;
    }
    if (partition_.stripe(i).empty() && now >= next_probe_[i]) {
      team_.send(i, Probe{probe_seconds}, ordered_);
      next_probe_[i] = HUGE_VAL;
    }
  }
}

Totals Run::tally() {
  const std::vector<Neighbours> neighbours = team_.neighbours(partition_);
  for (int i = 0; i < team_.size(); ++i) team_.send(i, Tally{done_, neighbours[i]}, done_);
  Totals totals;
  for (int i = 0; i < team_.size(); ++i) {
    const auto tallied = team_.await<Tallied>(i);
    totals += tallied.totals;
    performance_.workers[i].rows = partition_.stripe(i).count();
    performance_.workers[i].peak_bytes = tallied.peak_bytes;
  }
  return totals;
}

void Run::fetch_lattice(const std::function<void(const Bytes& slices)>& take) {
  const std::int64_t most = rows_per_piece(settings_.physics.lattice);
  for (const int i : partition_.active()) {
    const Rows stripe = partition_.stripe(i);
    for (std::int64_t y = stripe.begin; y < stripe.end; y += most) {
      team_.send(i, Fetch{Rows{y, y + most}.within(stripe)}, done_);
      take(team_.await<Fetched>(i).slices);
    }
  }
}

}  // namespace ising
