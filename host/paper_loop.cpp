#include "host/paper_loop.hpp"

#include <cmath>
#include <utility>

#include "common/clocks.hpp"
#include "host/balance/transfer_plan.hpp"
#include "host/checkpoint/lattice_stream.hpp"
#include "host/physics/thresholds.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

constexpr double probe_seconds = 0.08;  // several time slices, even among ten competitors
constexpr double probe_pause_seconds = 0.12;

std::unique_ptr<Balancer> make_balancer(const Settings& settings) {
  if (settings.balance == Balance::adaptive) return make_adaptive_balancer(settings.epsilon);
  return make_paper_balancer(settings.balance == Balance::off ? std::nullopt : settings.epsilon);
}

// Step 3. Heights that were forced by then hold after a rollback too.
Heights first_heights(const Settings& settings, const Team& team, std::int64_t sweep) {
  if (const auto* forced = in_force(settings.resize_at, sweep); forced != nullptr && sweep > 0)
    return *forced;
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

}  // namespace

Run::Run(Session& session, Team& team)
    : session_(session),
      settings_(session.settings),
      team_(team),
      balancer_(make_balancer(settings_)),
      pace_(settings_.physics, settings_.halo),
      progress_(session.saves.latest() ? session.saves.latest()->run().progress : Progress{}),
      partition_(first_heights(settings_, team, progress_.sweep)),
      ordered_(progress_.sweep),
      last_(settings_.physics.sweeps) {
  const std::optional<Checkpoint>& saved = session.saves.latest();
  Model model = model_of(settings_.physics);
  if (saved) model.start = Start::cold;  // quicker, and about to be overwritten
  team_.set_up(0, partition_, model, ordered_);
  if (saved) restore_lattice(team_, partition_, *saved);
  team_.begin_work();
  session_.journal.begin();
  session_.performance.workers.resize(team_.size());
}

Result Run::simulate() {
  session_.saves.start_clock(session_.recoveries > 0);
  if (!session_.start_time) session_.start_time = wall_seconds();
  if (ordered_ == 0 && settings_.resize_at.contains(0))
    resize(Partition(settings_.resize_at.at(0)));
  set_conditions();

  while (progress_.sweep < last_) {
    while (may_order()) order_sweeps();
    balance(gather_reports());
    probe_parked_workers();
    if (must_stop()) last_ = ordered_;
    if (under_way_.empty() && progress_.sweep < last_ && session_.saves.due()) {
      session_.saves.save(progress_, lattice());
    }
  }
  return result();
}

// With a second order waiting, the workers do not idle while the host thinks about the first.
bool Run::may_order() const {
  return under_way_.empty() ||
         (under_way_.size() == 1 && ordered_ < next_stop() && !session_.saves.due());
}

void Run::order_sweeps() {
  const std::int64_t depth = pace_.depth(partition_);
  std::int64_t end =
      std::min({next_stop(), ordered_ + pace_.sweeps(depth), next_change(settings_.load, ordered_),
                next_change(settings_.slowdown, ordered_)});
  if (settings_.resize_every) end = std::min(end, next_multiple(ordered_, *settings_.resize_every));

  const std::vector<Neighbours> neighbours = team_.neighbours(partition_);
  for (const int i : partition_.active()) {
    team_.send(i, Sweep{ordered_, end - ordered_, depth, neighbours[i]}, ordered_);
  }
  under_way_.push_back({ordered_, end - ordered_, depth, partition_});
  ordered_ = end;
  if (settings_.load.contains(end) || settings_.slowdown.contains(end)) set_conditions();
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
  for (const Totals& totals : series) {
    progress_.sweep = next_multiple(progress_.sweep, settings_.physics.measure_every);
    progress_.last_measured = totals;
    if (progress_.sweep > settings_.physics.thermalize) progress_.series.add(totals);
    session_.journal.measured(progress_.sweep, totals);
  }
  progress_.sweep = period.end();

  pace_.observe(period);
  session_.furthest_sweep = std::max(session_.furthest_sweep, period.end());
  session_.performance.add(period);
  session_.performance.seconds = wall_seconds() - session_.start_time.value();
  session_.journal.swept(period);
  return period;
}

// "If (m mod n_resize) = 0 then ..."
void Run::balance(const Period& latest) {
  if (undecided_) {
    undecided_->extend(latest);
  } else {
    undecided_ = latest;
  }
  const bool forced = settings_.resize_at.contains(latest.end());
  if (!forced && latest.end() % settings_.resize_every.value_or(1) != 0) return;
  const Period period = *std::exchange(undecided_, std::nullopt);
  if (period.partition.workers() != team_.size()) return;  // from before the last node came

  Decision decision = balancer_->decide(period, {partition_, last_ - ordered_});
  if (forced) {
    decision.heights = settings_.resize_at.at(period.end());
    decision.resize = true;
    decision.reason = "forced by --resize-at";
  }
  session_.journal.decided(session_.performance.seconds, period, decision);
  if (decision.resize) resize(Partition(decision.heights));
  if (ordered_ == last_) return;
  if (const auto node = session_.roster.newcomer(team_)) take_in(*node);
}

// partition_ is the paper's a[i] for t_MC - 1, and `next` that for t_MC. The workers get the
// instructions behind the sweeps already ordered, and the host does not wait for the outcome.
void Run::resize(const Partition& next) {
  const std::vector<Move> plan = plan_transfer(partition_, next);
  if (plan.empty()) return;
  const std::int64_t number = ++session_.performance.resizes;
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
  session_.performance.rows_moved += slices_moved(plan);
  session_.journal.resized(partition_, next);
  partition_ = next;
  pace_.stripes_changed();
}

// The paper ends here. ----------------------------------------------------------------------------

// The next sweep that no order may pass, because what follows it is decided there.
std::int64_t Run::next_stop() const {
  const std::int64_t stop = std::min(last_, next_change(settings_.resize_at, progress_.sweep));
  if (!settings_.resize_every || settings_.balance == Balance::off) return stop;
  return std::min(stop, next_multiple(progress_.sweep, *settings_.resize_every));
}

bool Run::must_stop() const {
  return stop_signalled() || session_.performance.seconds >= settings_.max_time.value_or(HUGE_VAL);
}

void Run::set_conditions() {
  const auto* load = in_force(settings_.load, ordered_);
  const auto* slowdown = in_force(settings_.slowdown, ordered_);
  for (int i = 0; i < team_.size() && (load != nullptr || slowdown != nullptr); ++i) {
    team_.send(
        i, Conditions{load != nullptr ? (*load)[i] : 0, slowdown != nullptr ? (*slowdown)[i] : 1},
        ordered_);
  }
}

void Run::probe_parked_workers() {
  const double now = wall_seconds();
  for (int i = 0; i < team_.size(); ++i) {
    if (const auto probed = team_.arrived<Probed>(i)) {
      balancer_->probed(i, probed->times);
      session_.performance.workers[i].probes += probed->times;
      next_probe_[i] = now + probe_pause_seconds;
    }
    if (partition_.stripe(i).empty() && now >= next_probe_[i]) {
      team_.send(i, Probe{probe_seconds}, ordered_);
      next_probe_[i] = HUGE_VAL;
    }
  }
}

// The new worker starts with an empty stripe at the end, and gets an average one by a resize.
void Run::take_in(const pvm::Node& node) {
  Heights heights = partition_.heights();
  Powers shares(heights.begin(), heights.end());
  shares.push_back(static_cast<double>(partition_.rows()) /
                   static_cast<double>(partition_.active().size()));
  heights.push_back(0);
  try {
    team_.hire({node});
    team_.set_up(team_.size() - 1, Partition(heights), model_of(settings_.physics), ordered_);
  } catch (const std::runtime_error& error) {
    if (team_.size() > partition_.workers()) throw WorkerLost(error.what());
    return say(std::string("warning: going on without a new node: ") + error.what());
  }
  session_.roster.admit(node);
  session_.performance.workers.resize(team_.size());
  say("node " + node.name + " joins as worker " + std::to_string(team_.size()));
  partition_ = Partition(heights);
  resize(Partition(proportional_heights(shares, partition_.rows())));
}

Checkpoint::Source Run::lattice() const {
  return lattice_of(team_, partition_, settings_.physics.lattice, progress_.sweep);
}

Result Run::result() {
  const Physics& physics = settings_.physics;
  Result result{progress_.sweep,
                {},
                analyse(progress_.series, physics),
                exact_solution(physics.lattice, physics.temperature),
                session_.performance,
                session_.recoveries};
  result.performance.sweeps = progress_.sweep - session_.first_sweep;
  result.performance.saving_seconds = session_.saves.seconds();

  const std::vector<Neighbours> neighbours = team_.neighbours(partition_);
  for (int i = 0; i < team_.size(); ++i) team_.send(i, Tally{ordered_, neighbours[i]}, ordered_);
  for (int i = 0; i < team_.size(); ++i) {
    const auto tallied = team_.await<Tallied>(i);
    result.final += tallied.totals;
    WorkerResult& worker = result.performance.workers[i];
    worker.node = team_[i].node.name;
    worker.computer = team_[i].computer;
    worker.cpus = team_[i].ready.cpus;
    worker.kernel = team_[i].ready.kernel;
    worker.rows = partition_.stripe(i).count();
    worker.peak_bytes = tallied.peak_bytes;
  }
  return result;
}

}  // namespace ising
