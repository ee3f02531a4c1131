// Faults at random moments, so also in start-up, transfers, checkpoints and recovery itself. The
// seed fixes their order and spacing. `make chaos` sets FAULTS and SEED.
#include <unistd.h>

#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

constexpr double pvms_patience = 240;  // seconds, should a daemon die in the middle of a spawn
constexpr int faults_per_run = 12;
constexpr std::array kinds{"worker killed", "worker stopped", "daemon killed",
                           "node added",    "node deleted",   "host killed"};

long setting(const char* name, long otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stol(text) : otherwise;
}

class Victim {
 public:
  explicit Victim(Dice& dice)
      : dice_(dice),
        physics_(words("--size 256x120 --start hot --seed " + std::to_string(dice.bits()))) {
    start();
  }

  // False if there was nothing to hit just then.
  bool inject(int kind) {
    REQUIRE_MESSAGE(host_->running(), host_->errors());
    if (kind == 0 || kind == 1) return signal_worker(kind == 0 ? SIGKILL : SIGSTOP);
    // For the three minutes that PVM lists a dead daemon, its console hangs. A new machine is
    // quicker.
    if (kind == 5 || (kind != 2 && has_dead_daemon_) || (kind != 3 && nodes_.empty())) restart();
    if (kind == 5) return true;
    REQUIRE(eventually([&] { return !box_.processes("ising-worker").empty(); }, pvms_patience));
    if (kind == 3) {
      nodes_.push_back("127.0.0." + std::to_string(next_address_++));
      CHECK_MENTIONS(console_of(box_, *host_, "add " + nodes_.back()), "1 successful");
      return true;
    }
    const auto node = nodes_.begin() + dice_.between(0, std::ssize(nodes_) - 1);
    if (kind == 2) {
      const pid_t daemon = daemon_of(box_, *node);
      REQUIRE(daemon > 0);
      has_dead_daemon_ = kill(daemon, SIGKILL) == 0;
    } else {
      CHECK_MENTIONS(console_of(box_, *host_, "delete " + *node), "1 successful");
    }
    nodes_.erase(node);
    return true;
  }

  void let_it_get_on() {
    const std::size_t size = box_.read("s.csv").size();
    REQUIRE_MESSAGE(eventually([&] { return box_.read("s.csv").size() > size; }, pvms_patience),
                    host_->errors());
  }

  void check_the_end() {
    let_it_get_on();
    host_->signal(SIGTERM);
    const Outcome outcome = host_->wait(time_limit);
    REQUIRE_MESSAGE(outcome.status == 3, outcome.errors);
    const std::string sweeps = std::to_string(box_.csv("s.csv").size() + 100);
    const JsonReader end = box_.summary(words("--resume c --snapshot end.pbm --sweeps " + sweeps));
    const JsonReader calm = box_.summary(
        physics_ + words("--workers 1 --snapshot calm.pbm --series calm.csv --sweeps " + sweeps));
    CHECK(end.text("observables") == calm.text("observables"));
    CHECK((box_.read("end.pbm") == box_.read("calm.pbm")));
    CHECK((box_.read("s.csv") == box_.read("calm.csv")));
    CHECK_FALSE(std::filesystem::exists(box_.path("c.partial")));
  }

 private:
  void restart() {
    host_->signal(SIGKILL);
    host_->wait(time_limit);
    REQUIRE(eventually([&] { return box_.processes().empty(); }));
    start();
  }

  void start() {
    has_dead_daemon_ = false;
    const bool resumes = std::filesystem::exists(box_.path("c"));
    const bool restless = dice_.between(0, 1) == 0;
    host_ = std::make_unique<Subprocess>(box_.host(
        (resumes ? words("--resume c")
                 : physics_ + words("--sweeps 1e15 --checkpoint c --series s.csv")) +
        words("--local-cluster 4 --kernel portable --worker-timeout 0.5") +
        words(restless ? "--balance paper --resize-every 3 --epsilon 0.001 --checkpoint-every 0.005"
                       : "--checkpoint-every 0.3")));
    nodes_ = {"127.0.0.3", "127.0.0.4", "127.0.0.5"};
  }

  bool signal_worker(int signal) {
    const std::vector<pid_t> workers = box_.processes("ising-worker");
    return !workers.empty() && kill(workers[pick_++ % workers.size()], signal) == 0;
  }

  Dice& dice_;
  const Sandbox box_{Sandbox::ordinary_user};
  Words physics_;
  std::unique_ptr<Subprocess> host_;
  std::vector<std::string> nodes_;  // but the master
  bool has_dead_daemon_ = false;
  int next_address_ = 10;
  std::size_t pick_ = 0;
};

}  // namespace

TEST_CASE("chaos: every run ends with the undisturbed lattice, observables and series") {
  Dice dice(setting("SEED", 1));
  std::map<std::string, int> counts;
  for (long done = 0; done < setting("FAULTS", faults_per_run); done += faults_per_run) {
    Victim victim(dice);
    std::array<int, faults_per_run> order{0, 0, 0, 0, 1, 1, 2, 3, 3, 4, 5, 5};
    for (int i = 1; i < faults_per_run; ++i) std::swap(order[i], order[dice.between(0, i)]);
    for (int i = 0; i < faults_per_run; ++i) {
      INFO("fault ", done + i, ": ", std::string(kinds[order[i]]));
      if (i % 4 == 3) victim.let_it_get_on();  // or the host would rightly give up
      usleep(static_cast<useconds_t>(dice.between(0, 1) * dice.between(0, 150'000)));
      REQUIRE(eventually([&] { return victim.inject(order[i]); }));
      ++counts[kinds[order[i]]];
    }
    victim.check_the_end();
  }
  if (std::getenv("FAULTS") == nullptr) return;
  for (const auto& [kind, count] : counts) std::printf("%4d x %s\n", count, kind.c_str());
}
