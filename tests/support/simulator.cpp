#include "tests/support/simulator.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "host/balance/transfer_plan.hpp"
#include "tests/support/deciding.hpp"

namespace ising {
namespace {

constexpr double time_slice = 0.004;
constexpr double step_seconds = 1e-6;  // of the kernel calls for a stripe's edges
constexpr double copy_seconds = 1e-9;  // a byte
constexpr double header_bytes = 120;   // of PVM and TCP

// The standard library's distributions differ from one compiler to the next.
double normal(std::mt19937_64& random) {
  const auto uniform = [&] { return (static_cast<double>(random() >> 11) + 0.5) * 0x1p-53; };
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

}  // namespace

Simulator::Simulator(Lattice lattice, int workers, double mups, std::uint64_t seed)
    : nodes(workers, {mups}), lattice_(lattice), random_(seed), workers_(workers) {}

double Simulator::run_for(double seconds) {
  return run([this, end = now_ + seconds] { return now_ < end; });
}

double Simulator::run_to(std::int64_t sweep) {
  return run([=, this] { return sweep_ < sweep; });
}

double Simulator::run(const std::function<bool()>& goes_on) {
  const double start = now_;
  ideal_ = 0;
  if (!estimates_) begin();
  while (sweep_ < last_sweep && goes_on()) step();
  return ideal_ / (now_ - start);
}

// The host ---------------------------------------------------------------------------------------

void Simulator::begin() {
  const int n = static_cast<int>(nodes.size());
  balancer_ = make_balancer(settings);
  estimates_.emplace(lattice_, settings.halo);
  for (int i = 0; i < n; ++i) estimates_->add_worker(has_network ? i : 0);
  a_ = Partition(equal_heights(n, lattice_.height));
  at_each_epoch(0, 0);
  if (settings.mode == Balance::adaptive) {
    for (int i = 0; i < n; ++i) estimates_->probed(i, probe(i, tuning::sample_seconds));
    sound(Partition(Heights(n, 1)));
  }
  a_ = held_ = Partition(balancer_->first_heights(outlook()));
}

void Simulator::step() {
  const std::int64_t every = settings.resize_every.value_or(1);
  const std::int64_t stop =
      settings.resize_every ? std::min(last_sweep, (sweep_ / every + 1) * every) : last_sweep;
  awaits_rest_ = awaits_rest_ && !orders_.empty();
  while (!awaits_rest_ && orders_.size() < 2 && ordered_ < stop) {
    const OrderSizing::Order next = sizing_.next(*estimates_, a_, lattice_.height);
    const std::int64_t sweeps = std::min(next.sweeps, stop - ordered_);
    orders_.push_back({{ordered_, sweeps, next.depth, a_}, now_, next.patience});
    ordered_ += sweeps;
  }
  carry_out(orders_.front());
  const Period period = orders_.front().period;
  orders_.pop_front();
  sweep_ = period.end();
  if (orders_.empty() && last_resize_ != sweep_) a_ = held_;
  estimates_->observe(period, a_);
  sizing_.observe(period);
  undecided_ ? undecided_->extend(period) : void(undecided_ = period);
  if (sweep_ % every == 0) {
    Verdict verdict = decide(*balancer_, *std::exchange(undecided_, {}), outlook());
    const bool waits = !orders_.empty() && (awaits_rest_ || !orders_[0].period.is_one_epoch({}));
    if (waits && std::exchange(verdict.resize, false)) awaits_rest_ = true;
    if (verdict.resize) last_resize_ = ordered_;
    take(verdict);
  }
  tend_surveys();
}

void Simulator::take(const Verdict& verdict) {
  last_reason = verdict.reason;
  if (last_reason.empty() || last_reason.find_first_of(",\"") != std::string::npos)
    throw std::logic_error("a reason that the log cannot hold: " + last_reason);
  if (Partition(verdict.heights).rows() != lattice_.height)
    throw std::logic_error("the stripes do not add up to the lattice");
  if (!verdict.resize) return;
  const Partition before = std::exchange(a_, Partition(verdict.heights));
  ++resizes;
  if (before.active() != a_.active()) ++team_changes;
}

void Simulator::mind_stragglers(const Order& order) {
  if (settings.mode != Balance::adaptive || settings.resize_every) return;
  for (const int i : held_.active()) {
    const Times& times = workers_[i].times;
    const bool has_queued = times.queued > times.busy() / 2;
    if (times.busy() < (has_queued ? 1 : 1.25) * order.patience || is_parked(i) ||
        last_resize_ == ordered_)
      continue;
    const auto estimates = estimates_->if_behind(i, times);
    if (!estimates) continue;
    if (const auto verdict = balancer_->relieve(i, {a_, last_sweep - sweep_, {}, &*estimates})) {
      estimates_ = estimates;
      awaits_rest_ = true;
      take(*verdict);
    }
  }
}

void Simulator::tend_surveys() {
  for (int i = 0; i < a_.workers(); ++i) {
    double& next = workers_[i].next_probe;
    if (!is_parked(i)) next = now_ + tuning::probe_seconds;
    if (now_ < next || !estimates_->wants_probe(i)) continue;
    const Times times = probe(i, tuning::probe_seconds);
    estimates_->probed(i, times);
    next = now_ + tuning::probe_pause + times.busy();
  }
  if (settings.mode == Balance::adaptive) sound(a_);
}

void Simulator::sound(const Partition& partition) {
  for (bool more = true; std::exchange(more, false);) {
    for (const LinkSurvey::Sounding& one : estimates_->soundings(partition)) {
      estimates_->sounded(one.worker, link(one.worker, one.peer));
      more = true;
    }
  }
}

// The workers ------------------------------------------------------------------------------------

void Simulator::carry_out(Order& order) {
  Period& period = order.period;
  const std::vector<int> team = period.partition.active();
  for (int i = 0; i < a_.workers(); ++i) {
    wait(i, order.sent + nodes[i].link.latency, &Times::idle);
    if (held_.stripe(i).empty()) workers_[i].times = {};
  }
  const std::int64_t depth = team.size() == 1 ? 2 * period.sweeps : period.depth;
  for (std::int64_t h = 2 * period.first; h < 2 * period.end(); h += depth) {
    transfer(period.first < last_resize_ ? period.partition : a_);
    at_each_epoch(workers_[held_.active().front()].clock, h / 2);
    run_epoch(std::min(depth, 2 * period.end() - h));
    mind_stragglers(order);
  }
  for (const int i : team) {
    period.times[i] = std::exchange(workers_[i].times, {});
    period.times[i].exchanges = ceil_div(2 * period.sweeps, period.depth);
    now_ = std::max(now_, workers_[i].clock + nodes[i].link.latency);
  }
  now_ += host_seconds * static_cast<double>(team.size());
}

void Simulator::run_epoch(std::int64_t depth) {
  const std::vector<int> ring = held_.active();
  const std::size_t n = ring.size();
  const auto steps = static_cast<double>(depth);
  double mups = 0;
  for (const Node& node : nodes) mups += node.mups / (node.load + 1);
  ideal_ += steps / 2 * static_cast<double>(lattice_.sites()) / mups / 1e6;
  if (n == 1) return compute(ring[0], steps / 2 * static_cast<double>(lattice_.height));

  std::vector<double> halos_in(n);
  for (std::size_t k = 0; k < n; ++k) {
    use_cpu(ring[k], exchange, &Times::exchanging);
    for (const std::size_t beside : {(k + n - 1) % n, (k + 1) % n})
      halos_in[beside] = std::max(halos_in[beside], send(ring[k], ring[beside], depth));
  }
  for (std::size_t k = 0; k < n; ++k) {
    const auto rows = static_cast<double>(held_.stripe(ring[k]).count());
    const double interior = std::max(0.0, rows - steps - 1);
    compute(ring[k], steps / 2 * interior);
    wait(ring[k], halos_in[k], &Times::exchanging);
    use_cpu(ring[k], steps * step_seconds, &Times::computing);
    compute(ring[k], steps / 2 * (rows + steps - 1 - interior));
  }
}

// The moves go on side by side. A worker that has too few slices first waits for more.
void Simulator::transfer(const Partition& next) {
  if (next == held_) return;
  std::vector<Move> plan = plan_transfer(held_, next);
  std::ranges::reverse(plan);
  std::vector<double> slices_in(workers_.size());
  for (const Move& move : plan) {
    if (held_.stripe(move.from).count() < move.slices)
      wait(move.from, slices_in[move.from], &Times::resizing);
    const auto bytes = static_cast<double>(move.slices * lattice_.slice_bytes());
    use_cpu(move.from, exchange + bytes * copy_seconds, &Times::resizing);
    slices_in[move.to] = std::max(slices_in[move.to], send(move.from, move.to, move.slices));
  }
  for (const int i : next.active()) wait(i, slices_in[i], &Times::resizing);
  held_ = next;
}

// CPUs and links ---------------------------------------------------------------------------------

// Among k busy processes, a worker that has used up its time slice queues for k of them.
void Simulator::use_cpu(int i, double seconds, double Times::*account) {
  Worker& worker = workers_[i];
  const double slices = std::max(0.0, std::ceil((seconds - worker.credit) / time_slice));
  const double queued = slices * time_slice * nodes[i].load;
  worker.credit += slices * time_slice - seconds;
  worker.clock += seconds + queued;
  worker.times.*account += seconds + queued;
  if (account != &Times::computing) return;
  worker.times.cpu += seconds;
  worker.times.queued += queued;
}

void Simulator::compute(int i, double rows) {
  const double seconds = rows * static_cast<double>(lattice_.width) / nodes[i].mups / 1e6;
  const double spread = std::min(0.5, noise * std::sqrt(0.01 / seconds));
  use_cpu(i, seconds * std::exp(spread * (normal(random_) - spread / 2)), &Times::computing);
  workers_[i].times.work += rows;
}

// While it sleeps, a worker earns its share of the CPU, up to one time slice.
void Simulator::wait(int i, double until, double Times::*account) {
  Worker& worker = workers_[i];
  const double seconds = std::max(0.0, until - worker.clock);
  worker.credit = std::min(time_slice, worker.credit + seconds / (nodes[i].load + 1));
  worker.clock += seconds;
  worker.times.*account += seconds;
}

// Returns when the slices arrive. A node sends one message after another.
double Simulator::send(int from, int to, std::int64_t slices) {
  const double bytes = header_bytes + static_cast<double>(slices * lattice_.slice_bytes());
  Worker& sender = workers_[from];
  const double start = std::max(sender.link_free, sender.clock);
  sender.link_free = start + bytes * nodes[from].link.seconds_per_byte;
  return start + bytes * link(from, to).seconds_per_byte + link(from, to).latency;
}

Link Simulator::link(int from, int to) const {
  return {std::max(nodes[from].link.latency, nodes[to].link.latency),
          std::max(nodes[from].link.seconds_per_byte, nodes[to].link.seconds_per_byte)};
}

Times Simulator::probe(int i, double seconds) {
  const Worker before = std::exchange(workers_[i], {.credit = time_slice, .times = {}});
  const double rows = nodes[i].mups * 1e6 / static_cast<double>(lattice_.width) * time_slice / 4;
  while (workers_[i].clock < seconds) compute(i, rows);
  return std::exchange(workers_[i], before).times;
}

}  // namespace ising
