// Faults at random moments, so also in start-up, transfers, checkpoints and recovery itself. The
// seed fixes their order and spacing. `make chaos` sets FAULTS and SEED.
#include <unistd.h>

#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

constexpr double patience = 60;  // seconds; well short of the three minutes that PVM would take

enum Fault {
  worker_killed,
  worker_stopped,
  worker_starved,
  daemon_killed,
  master_killed,
  relay_killed,
  login_stalled,
  node_added,
  node_deleted,
  host_killed,
  job_signalled,
  disk_full,
  fault_in_recovery
};
constexpr std::array names{"worker killed",
                           "worker stopped",
                           "worker starved",
                           "daemon killed",
                           "master daemon killed",
                           "relay or hoster killed",
                           "login stalled",
                           "node added",
                           "node deleted",
                           "host killed",
                           "whole job signalled",
                           "disk full",
                           "second fault in a recovery"};
constexpr std::array faults_of_a_run{
    worker_killed,     worker_killed,    worker_starved, worker_starved, worker_stopped,
    daemon_killed,     daemon_killed,    master_killed,  master_killed,  node_added,
    node_added,        node_deleted,     host_killed,    host_killed,    job_signalled,
    job_signalled,     disk_full,        relay_killed,   login_stalled,  fault_in_recovery,
    fault_in_recovery, fault_in_recovery};

long setting(const char* name, long otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stol(text) : otherwise;
}

// Single runs, scans side by side, and a scan on stripes. Each has work for minutes or more.
struct Kind {
  const char* physics;
  bool is_scan;
};
constexpr std::array jobs{
    Kind{"--size 256x120", false},
    Kind{"--size 256x120 --sweeps 300", true},
    Kind{"--size 32x60 --model xy", false},
    Kind{"--size 256x120 --sweeps 200 --replicas 3 --series p.csv", true},
    Kind{"--size 256x120 --update swendsen-wang --local-sweeps 2", false},
    Kind{"--size 20 --model u1 --target-error plaquette=1", true},
    Kind{"--size 2048 --sweeps 6", true},
    Kind{"--size 48 --update swendsen-wang --local-sweeps 1 --target-error energy=1", true}};

class Victim {
 public:
  Victim(Dice& dice, std::size_t job)
      : dice_(dice),
        physics_(words(jobs.at(job).physics) +
                 words("--start hot --seed " + std::to_string(dice.bits()))),
        is_scan_(jobs.at(job).is_scan) {
    start();
  }

  // A scan prints its rows, and would wait for a reader once they had filled the pipe.
  void await(const std::function<bool()>& has_happened) {
    const auto look = [&] {
      host_->listen(0);
      return has_happened();
    };
    REQUIRE_MESSAGE(eventually(look, patience), host_->errors());
  }

  // False if there was nothing to hit just then.
  bool inject(Fault fault) {
    REQUIRE_MESSAGE(host_->running(), host_->errors());
    switch (fault) {
      case worker_killed: return signal_worker(SIGKILL) != 0;
      case worker_stopped: return stop_worker();
      case worker_starved: return starve_worker();
      case daemon_killed: return kill_daemon(false);
      case master_killed: return kill_daemon(true);
      case relay_killed: return kill_relay();
      case login_stalled: return stall_login();
      case node_added: return add_node();
      case node_deleted: return delete_node();
      case host_killed: return restart();
      case job_signalled: return signal_job();
      case disk_full: return fill_disk();
      case fault_in_recovery: return strike_twice();
    }
    return false;
  }

  void let_it_get_on() {
    const std::size_t size = box_.read("s.csv").size();
    await([&] { return box_.read("s.csv").size() > size; });
  }

  void check_the_end() {
    let_it_get_on();
    host_->signal(SIGTERM);
    const Outcome outcome = host_->wait(time_limit);
    REQUIRE_MESSAGE(outcome.status == 3, outcome.errors);
    CHECK_FALSE(std::filesystem::exists(box_.path("c.partial")));
    if (is_scan_) return check_the_rows();
    const std::string sweeps = std::to_string(box_.csv("s.csv").size() + 100);
    const JsonReader end = box_.summary(words("--resume c --snapshot end.png --sweeps " + sweeps));
    const JsonReader calm = box_.summary(
        physics_ + words("--workers 1 --snapshot calm.png --series calm.csv --sweeps " + sweeps));
    CHECK(end.text("observables") == calm.text("observables"));
    CHECK((box_.read("end.png") == box_.read("calm.png")));
    CHECK((box_.read("s.csv") == box_.read("calm.csv")));
  }

 private:
  // A row is the same in any scan that has its temperature.
  void check_the_rows() {
    std::string temperatures;
    std::map<std::string, std::string> means;  // of any replicas
    for (const CsvRow& row : box_.csv("s.csv")) {
      temperatures += "," + row.at("temperature");
      const std::string name = "p-256x120-T" + row.at("temperature") + ".csv";
      means[name] = box_.read(name);
    }
    box_.summary(physics_ + words("--workers 1 --table calm.csv --scan " + temperatures.substr(1)));
    CHECK((box_.read("s.csv") == box_.read("calm.csv")));
    for (const auto& one : means) CHECK_MESSAGE((box_.read(one.first) == one.second), one.first);
  }

  bool restart() {
    host_->signal(SIGKILL);
    return start_again_after(128 + SIGKILL);
  }

  bool start_again_after(int status) {
    const Outcome outcome = host_->wait(patience);
    REQUIRE_MESSAGE(outcome.status == status, outcome.errors);
    REQUIRE(eventually([&] { return box_.processes().empty(); }));
    start();
    return true;
  }

  // Before it has a daemon, a node only asks a worker for its version.
  std::vector<pid_t> workers() const {
    std::vector<pid_t> found = box_.processes("ising-worker");
    std::erase_if(found, [](pid_t id) {
      return file_text("/proc/" + std::to_string(id) + "/environ").find("PVMEPID=") ==
             std::string::npos;
    });
    return found;
  }

  bool has_workers() const { return !workers().empty(); }

  bool kill_daemon(bool master) {
    if (!master && nodes_.empty()) restart();
    const pid_t daemon = daemon_of(box_, master ? "127.0.0.2" : nodes_[pick_++ % nodes_.size()]);
    if (!has_workers() || daemon == 0 || kill(daemon, SIGKILL) != 0) return false;
    return has_dead_daemon_ = true;
  }

  // A direct network has none, but it has the hoster too.
  bool kill_relay() {
    const std::vector<pid_t> relays = box_.processes("ising-relay");
    const std::vector<pid_t> all = relays.empty() ? box_.processes("ising-hoster") : relays;
    if (!has_workers() || all.empty() || kill(all[pick_++ % all.size()], SIGKILL) != 0)
      return false;
    return has_dead_daemon_ = true;
  }

  // For less than --worker-timeout, or for more.
  bool stall_login() {
    const std::vector<pid_t> relays = box_.processes("ising-relay");
    const std::vector<pid_t> all = relays.empty() ? box_.processes("ising-hoster") : relays;
    const pid_t carrier = all.empty() ? 0 : all[pick_++ % all.size()];
    if (!has_workers() || carrier == 0 || kill(carrier, SIGSTOP) != 0) return false;
    usleep(static_cast<useconds_t>(dice_.between(0, 1'500'000)));
    kill(carrier, SIGCONT);
    return has_dead_daemon_ = true;
  }

  // A console cannot be attached while the machine is booted again, so it gets a new run.
  void type_at_console(const std::string& line) {
    await([&] { return has_workers(); });
    CHECK_MENTIONS(console_of(box_, *host_, line), "1 successful");
  }

  void calm_the_machine() {
    if (!has_dead_daemon_ && !nodes_.empty()) return;
    let_it_get_on();
    restart();
  }

  bool add_node() {
    calm_the_machine();
    nodes_.push_back("127.0.0." + std::to_string(next_address_++));
    type_at_console("add " + nodes_.back());
    return true;
  }

  bool delete_node() {
    calm_the_machine();
    const auto node = nodes_.begin() + dice_.between(0, std::ssize(nodes_) - 1);
    type_at_console("delete " + *node);
    nodes_.erase(node);
    return true;
  }

  // As a batch system does: SIGTERM to all, with or without a notice before it.
  bool signal_job() {
    if (!has_workers()) return false;
    const auto signal_all = [&](int signal) {
      host_->signal(signal);
      for (const pid_t process : box_.processes()) {
        if (process != host_->id()) kill(process, signal);
      }
    };
    if (dice_.between(0, 1) == 0) signal_all(dice_.between(0, 1) == 0 ? SIGUSR1 : SIGUSR2);
    usleep(static_cast<useconds_t>(dice_.between(0, 30'000)));
    signal_all(SIGTERM);
    return start_again_after(3);
  }

  // From now on, none of the host's files can grow past some size.
  bool fill_disk() {
    let_it_get_on();
    const std::string limit =
        "--fsize=" + std::to_string(dice_.between(0, std::ssize(box_.read("s.csv"))));
    REQUIRE(Subprocess(box_.command({"prlimit", "--pid", std::to_string(host_->id()), limit}))
                .wait(patience)
                .status == 0);
    if (is_scan_) {  // which goes on, in the hope of more room
      usleep(static_cast<useconds_t>(dice_.between(0, 500'000)));
      host_->signal(SIGTERM);
    }
    return start_again_after(1);
  }

  bool strike_twice() {
    let_it_get_on();
    const std::size_t seen = host_->errors().size();
    if (!inject(dice_.between(0, 1) == 0 ? worker_killed : master_killed)) return false;
    await([&] { return host_->errors().size() > seen; });
    usleep(static_cast<useconds_t>(dice_.between(0, 20'000)));
    const Fault second = std::array{worker_killed, worker_stopped, daemon_killed, master_killed,
                                    job_signalled}[dice_.between(0, 4)];
    await([&] { return inject(second); });
    return true;
  }

  void start() {
    has_dead_daemon_ = false;
    const bool resumes = std::filesystem::exists(box_.path("c"));
    const bool uploads = dice_.between(0, 1) == 0;
    const bool is_tunnelled = uploads && dice_.between(0, 2) > 0 && provide_islands(box_);
    if (!is_tunnelled) provide_loopback_files(box_);
    const bool restless = dice_.between(0, 1) == 0;
    host_ = std::make_unique<Subprocess>(box_.host(
        (is_scan_
             ? physics_ + words("--scan 2:2.9996:0.0003 --checkpoint c --continue --table s.csv")
         : resumes ? words("--resume c")
                   : physics_ + words("--sweeps 1e15 --checkpoint c --series s.csv")) +
        words(uploads ? "--hosts 127.0.0.[2-5] --upload always --workers all --nice 1"
                      : "--local-cluster 4") +
        words(is_tunnelled ? "--network ssh" : "") +
        words("--kernel portable --worker-timeout 0.5 --boot-timeout 2") +
        words(restless ? "--balance paper --resize-every 3 --epsilon 0.001 --checkpoint-every 0.005"
                       : "--checkpoint-every 0.3")));
    nodes_ = {"127.0.0.3", "127.0.0.4", "127.0.0.5"};
  }

  pid_t signal_worker(int signal) {
    const std::vector<pid_t> all = workers();
    const pid_t worker = all.empty() ? 0 : all[pick_++ % all.size()];
    return worker != 0 && kill(worker, signal) == 0 ? worker : 0;
  }

  // One whose daemon has gone may have been woken for the last time, and is about to end.
  bool stop_worker() {
    const pid_t worker = signal_worker(SIGSTOP);
    if (worker == 0) return false;
    const std::string status = file_text("/proc/" + std::to_string(worker) + "/status");
    const bool has_daemon = std::ranges::any_of(box_.processes("pvmd"), [&](pid_t daemon) {
      return status.find("PPid:\t" + std::to_string(daemon) + "\n") != std::string::npos;
    });
    if (!has_daemon) kill(worker, SIGCONT);
    return has_daemon;
  }

  // It gets a hundredth of the time, as at nice 19 beside an owner's job.
  bool starve_worker() {
    const std::vector<pid_t> all = workers();
    if (all.empty()) return false;
    const pid_t worker = all[pick_++ % all.size()];
    for (std::int64_t stalls = dice_.between(3, 8); stalls > 0 && kill(worker, SIGSTOP) == 0;
         --stalls) {
      usleep(80'000);
      kill(worker, SIGCONT);
      usleep(800);
    }
    return true;
  }

  Dice& dice_;
  Sandbox box_{Sandbox::ordinary_user};
  Words physics_;
  bool is_scan_;
  std::unique_ptr<Subprocess> host_;
  std::vector<std::string> nodes_;  // but the master
  bool has_dead_daemon_ = false;
  int next_address_ = 10;
  std::size_t pick_ = 0;
};

}  // namespace

TEST_CASE("chaos: every job ends with the undisturbed lattice, observables, series and rows") {
  Dice dice(setting("SEED", 1));
  std::map<std::string, int> counts;
  const long per_run = std::ssize(faults_of_a_run);
  for (long done = 0; done < setting("FAULTS", 5 * per_run); done += per_run) {
    Victim victim(dice, done / per_run % jobs.size());
    auto order = faults_of_a_run;
    for (int i = 1; i < per_run; ++i) std::swap(order[i], order[dice.between(0, i)]);
    for (int i = 0; i < per_run; ++i) {
      INFO("fault ", done + i, ": ", std::string(names[order[i]]));
      if (i % 4 == 3) victim.let_it_get_on();  // or the host would rightly give up
      usleep(static_cast<useconds_t>(dice.between(0, 1) * dice.between(0, 150'000)));
      victim.await([&] { return victim.inject(order[i]); });
      ++counts[names[order[i]]];
    }
    victim.check_the_end();
  }
  if (std::getenv("FAULTS") == nullptr) return;
  for (const auto& [kind, count] : counts) std::printf("%4d x %s\n", count, kind.c_str());
}
