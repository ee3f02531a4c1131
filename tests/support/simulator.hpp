// A cluster in virtual time, under the host's real estimates, order sizing and balancer.
//
// It follows each worker from one halo exchange to the next, with noise, time slices and links.
// Like the host, it keeps two orders under way, probes, sounds, and lets a straggler leave early.
#pragma once

#include <deque>
#include <functional>
#include <random>

#include "host/balance/balancer.hpp"
#include "host/balance/order_sizing.hpp"

namespace ising {

class Simulator {
 public:
  struct Node {
    double mups = 0;  // with the CPU to itself
    double load = 0;  // busy processes beside the worker
    Link link = {};
  };

  Simulator(Lattice lattice, int workers, double mups, std::uint64_t seed = 1);

  // Returns the rate, as a share of the summed rates of the nodes.
  double run_for(double seconds);
  double run_to(std::int64_t sweep);

  double now() const { return now_; }
  std::int64_t sweep() const { return sweep_; }
  const Partition& stripes() const { return a_; }
  bool is_parked(int worker) const { return a_.stripe(worker).empty(); }

  // These may be changed at any time, also by `at_each_epoch`.
  std::vector<Node> nodes;
  double noise = 0.01;          // of the time of 10 ms of computing, relative
  double exchange = 40e-6;      // CPU seconds
  double host_seconds = 20e-6;  // for each report, and the next order to that worker
  std::function<void(double now, std::int64_t sweep)> at_each_epoch = [](double, std::int64_t) {};

  // And these before it first runs.
  bool has_network = false;  // or else all workers share a node
  std::int64_t last_sweep = 1'000'000'000;
  BalanceSettings settings;

  int resizes = 0;
  int team_changes = 0;
  std::string last_reason;

 private:
  struct Worker {
    double clock = 0;
    double credit = 0;     // CPU seconds that it may use before it has to queue
    double link_free = 0;  // when its last message has left
    double next_probe = 0;
    Times times;
  };
  struct Order {
    Period period;
    double sent = 0;
    double patience = 0;
  };

  double run(const std::function<bool()>& goes_on);
  void begin();
  void step();
  void carry_out(Order& order);
  void run_epoch(std::int64_t depth);
  void transfer(const Partition& next);
  void mind_stragglers(const Order& order);
  void tend_surveys();
  void sound(const Partition& partition);
  void take(const Verdict& verdict);
  Outlook outlook() const { return {a_, last_sweep - ordered_, {}, &*estimates_}; }

  void use_cpu(int i, double seconds, double Times::*account);
  void compute(int i, double rows);
  void wait(int i, double until, double Times::*account);
  double send(int from, int to, std::int64_t slices);
  Link link(int from, int to) const;
  Times probe(int i, double seconds);

  Lattice lattice_;
  std::mt19937_64 random_;
  std::vector<Worker> workers_;
  std::optional<Estimates> estimates_;
  OrderSizing sizing_{1};
  std::unique_ptr<Balancer> balancer_;
  Partition a_{Heights{}};     // after the sweeps that have been ordered
  Partition held_{Heights{}};  // by the workers now
  std::deque<Order> orders_;
  std::optional<Period> undecided_;
  bool awaits_rest_ = false;
  std::int64_t last_resize_ = -1;
  std::int64_t ordered_ = 0;
  std::int64_t sweep_ = 0;
  double now_ = 0;
  double ideal_ = 0;  // the seconds that the sweeps would have taken at the summed rates
};

}  // namespace ising
