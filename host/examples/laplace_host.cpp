// laplace-host: the paper's method on another problem, in plain PVM. Read it from the top down to
// solve(); the rest writes the result and reads the options.
//
// It solves Laplace's equation on n x n points inside the unit square, with u = sin(pi x) on one
// edge and 0 on the others. Each worker (laplace_worker.cpp) computes one stripe of rows.
//
// Three types come from the simulation. A Partition is the paper's array a[i], the first row of
// each stripe. A Period has each worker's time for some sweeps. A Move is one instruction of the
// two passes: who sends how many rows to whom.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <pvm3.h>

#include <array>
#include <cmath>
#include <fstream>
#include <iostream>
#include <numbers>

#include "common/clocks.hpp"
#include "common/computer.hpp"
#include "host/balance/balancer.hpp"
#include "host/balance/transfer_plan.hpp"
#include "host/cluster/virtual_machine.hpp"
#include "host/support/command_line.hpp"
#include "host/support/output_file.hpp"

namespace {

using namespace ising;

// A tag says what a message is. The worker has the same list.
enum Tag {
  setup = 1,
  sweep,
  halo,
  report,
  send_first,
  send_last,
  slices,
  settle,
  fetch,
  stop,
  died,
  printed
};

int n, sweeps, resize_every;
std::vector<double> rates;  // one for each worker: its emulated MUps, or 0
std::string program, output;
std::vector<int> tasks;  // the workers' ids, in the order of their stripes

// What a worker prints reaches us as a message from its daemon: a task id, a length and the text.
int show_output(int /*buffer*/) {
  std::array<int, 2> task_and_length{};
  pvm_upkint(task_and_length.data(), 2, 1);
  std::string text(std::max(0, task_and_length[1]), ' ');
  pvm_upkbyte(text.data(), static_cast<int>(text.size()), 1);
  std::cerr << text;
  return 0;
}

// pvm_spawn starts a program somewhere in the virtual machine, and gives its task id. A send to a
// dead task would succeed, so pvm_notify asks for a message when one ends.
void spawn_workers() {
  pvm_addmhf(-1, printed, -1, show_output);
  pvm_setopt(PvmOutputTid, pvm_mytid());
  pvm_setopt(PvmOutputCode, printed);
  tasks.resize(rates.size());
  const int count = static_cast<int>(tasks.size());
  if (pvm_spawn(program.data(), nullptr, PvmTaskDefault, nullptr, count, tasks.data()) < count)
    throw std::runtime_error("cannot start " + printable(program) + " on every node; see --worker");
  pvm_notify(PvmTaskExit, died, count, tasks.data());
}

// Sends a worker an order with some numbers. PvmDataDefault is an encoding that any CPU can unpack.
void order(int worker, Tag tag, std::initializer_list<std::int64_t> numbers = {}) {
  pvm_initsend(PvmDataDefault);
  for (const std::int64_t number : numbers) {
    int value = static_cast<int>(number);
    pvm_pkint(&value, 1, 1);
  }
  if (tag == setup) pvm_pkdouble(&rates[worker], 1, 1);
  pvm_send(tasks[worker], tag);
}

// Waits for a message from anyone with any tag, and returns the number of the worker that sent it.
int receive() {
  int tag = 0;
  int sender = 0;
  const int buffer = pvm_recv(-1, -1);
  if (buffer < 0) throw std::runtime_error("the PVM daemon is gone; was the machine halted?");
  pvm_bufinfo(buffer, nullptr, &tag, &sender);
  if (tag == died) pvm_upkint(&sender, 1, 1);
  const int worker = static_cast<int>(std::ranges::find(tasks, sender) - tasks.begin());
  if (tag == died) throw std::runtime_error(fmt::format("worker {} died", worker + 1));
  return worker;
}

Period do_sweeps(int done, int count, const Partition& a) {
  Period period{done, count, 1, a};
  for (int i = 0; i < a.workers(); ++i) order(i, sweep, {count});
  for (int k = 0; k < a.workers(); ++k) pvm_upkdouble(&period.times.at(receive()).computing, 1, 1);
  return period;
}

// The paper's two passes. The slices go from worker to worker, and never through the host.
void resize(const Partition& before, const Partition& now) {
  for (const Move& move : plan_transfer(before, now))
    order(move.from, move.sends_first() ? send_first : send_last, {move.slices});
  for (int i = 0; i < now.workers(); ++i) order(i, settle, {now[i] + 1, now.stripe(i).count()});
}

Partition solve() {
  const int workers = static_cast<int>(tasks.size());
  Partition a(equal_heights(workers, n));
  for (int i = 0; i < workers; ++i) {
    order(i, setup,
          {n, a[i] + 1, a.stripe(i).count(), i > 0 ? tasks[i - 1] : 0,
           i + 1 < workers ? tasks[i + 1] : 0});
  }
  const auto balancer = make_paper_balancer(fitting_epsilon(workers));
  for (int done = 0; done < sweeps;) {
    const Period period = do_sweeps(done, std::min(resize_every, sweeps - done), a);
    done = static_cast<int>(period.end());
    const Measurement p = balancer->measure(period, {a});                 // (18)
    const Verdict verdict = balancer->test(p, balancer->new_heights(p));  // (19) to (21)
    if (!verdict.resize || done == sweeps) continue;
    std::cout << fmt::format("sweep {}: stripes {}", done, fmt::join(verdict.heights, " "))
              << std::endl;
    resize(a, Partition(verdict.heights));
    a = Partition(verdict.heights);
  }
  return a;
}

// Fetches the rows and writes them. Returns their distance from the exact discrete solution.
double collect(const Partition& a) {
  const double angle = std::numbers::pi / (n + 1);
  const double k = 2 * std::asinh(std::sin(angle / 2));  // cosh k = 2 - cos(pi h)
  OutputFile file(output);
  std::vector<double> u(n + 2);
  double error = 0;
  for (int j = 1, worker = 0; j <= n; ++j) {
    if (j > a[worker + 1]) ++worker;
    order(worker, fetch, {j});
    receive();
    pvm_upkdouble(u.data(), n + 2, 1);
    const double amplitude = std::sinh(k * j) / std::sinh(k * (n + 1));
    for (int i = 1; i <= n; ++i)
      error = std::max(error, std::abs(u[i] - amplitude * std::sin(angle * i)));
    file.write(fmt::format("{:.17g}\n", fmt::join(&u[1], &u[n + 1], ",")));
  }
  file.finish();
  return error;
}

// False after --help.
bool read_options(const Words& arguments) {
  const Syntax syntax{
      {"size", "N", "points a side (100)"},
      {"sweeps", "N", "of both colours; 6 times the size is enough, and the default"},
      {"workers", "N", "one for each node, or for each CPU of a single one"},
      {"node-rate", "R1,R2,...", "emulated nodes of fixed speed, in MUps"},
      {"resize-every", "N", "sweeps between decisions (10)"},
      {"worker", "PROGRAM", "laplace-worker beside this one"},
      {"output", "FILE", "CSV of u, from row 1"},
      {"help", "", "print this page"}};
  std::map<std::string, Given> given;
  Faults faults;
  parse_command_line(syntax, arguments, faults,
                     [&](const std::string& name, const Given& one) { given[name] = one; });
  refuse_if_any(faults);
  if (given.contains("help"))
    return !(std::cout << help_on("laplace-host: Laplace's equation on PVM. Options", syntax));
  const auto read = [&](const char* name, auto otherwise, auto parse) {
    try {
      return given.contains(name) ? static_cast<decltype(otherwise)>(parse(given[name].text))
                                  : otherwise;
    } catch (const BadValue& fault) {
      throw BadInput(given[name].where + ": " + fault.what());
    }
  };
  output = read("output", std::string("/dev/null"), std::identity());
  program = read("worker", sibling_program("laplace-worker"), std::identity());
  const auto from = [](int least, double most) {
    return [=](const std::string& value) { return parse_count(value, least, std::llround(most)); };
  };
  n = read("size", 100, from(1, std::sqrt(available_memory() / 10)));
  sweeps = read("sweeps", 6 * n, from(0, 1e9));
  resize_every = read("resize-every", 10, from(1, 1e9));
  rates = read("node-rate", rates,
               [](const std::string& list) { return parse_list(list, parse_node_rate); });
  const auto most = static_cast<std::size_t>(std::min(n, max_workers_per_node));
  const std::size_t workers = read("workers", rates.size(), from(1, max_workers_per_node));
  if (rates.empty()) rates.resize(workers);
  if (rates.size() != workers)
    throw BadInput("--node-rate: give one rate for each of the --workers");
  if (workers > most) throw BadInput(fmt::format("too many workers; use at most {}", most));
  if (!std::ofstream(output, std::ios::app))
    throw BadInput("--output " + printable(output) + ": cannot be written; choose another place");
  if (program.find('/') != std::string::npos) program = std::filesystem::absolute(program);
  return true;
}

int run(const Words& arguments) {
  if (!read_options(arguments)) return exit_finished;
  // Joins the running PVM, or boots one. It calls pvm_mytid now, and pvm_exit at the end.
  const VirtualMachine machine(pvm_is_running() ? std::nullopt : std::optional(BootPlan()));
  int nodes = 0;
  pvm_config(&nodes, nullptr, nullptr);
  if (rates.empty()) rates.resize(std::min(n, nodes > 1 ? nodes : usable_cpus()));
  spawn_workers();
  const double start = wall_seconds();
  const Partition a = solve();
  const double seconds = wall_seconds() - start;
  std::cout << fmt::format("{} sweeps at {:.3g} MUps{}; the largest error is {:.1e}\n", sweeps,
                           1e-6 * n * n * sweeps / seconds, rates[0] > 0 ? " (emulated)" : "",
                           collect(a));
  for (int i = 0; i < a.workers(); ++i) order(i, stop);
  timeval patience{1, 0};  // for the workers to end, so that their last words are shown
  for (int i = 0; i < a.workers() && pvm_trecv(-1, died, &patience) > 0;) ++i;
  return exit_finished;
}

}  // namespace

int main(int argc, char** argv) {
  return exit_status_of([&] { return run({argv + 1, argv + argc}); }, "stopped");
}
