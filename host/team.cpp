#include "host/team.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "common/clocks.hpp"
#include "common/version.hpp"
#include "host/signals.hpp"

namespace ising {
namespace {

constexpr double glance_seconds = 0.1;  // pvm_trecv sleeps through signals
constexpr double leaving_seconds = 1;

Tid spawn_worker(const pvm::Node& node) {
  const std::string beside_host =
      std::filesystem::read_symlink("/proc/self/exe").replace_filename("ising-worker");
  for (const std::string& program : {beside_host, std::string("ising-worker")}) {
    if (const std::optional<Tid> task = pvm::spawn(program, node.name)) return *task;
  }
  throw std::runtime_error(
      fmt::format("node {} has no ising-worker at {} or on its ep= path; copy the program there",
                  node.name, beside_host));
}

}  // namespace

void Team::hire(const std::vector<pvm::Node>& nodes) {
  const int first = size();
  for (const pvm::Node& node : nodes) {
    const Tid task = spawn_worker(node);
    members_.push_back({task, node, "", true, {}});
    watch(task);
    if (trace_ != nullptr) trace_->name_worker(task, size());
  }
  for (int worker = first; worker < size(); ++worker) {
    const Hello hello = await<Hello>(worker);
    if (hello.protocol != protocol_version) {
      throw std::runtime_error(
          fmt::format("{} speaks protocol {} and this host {}; install the same release there",
                      describe(worker), hello.protocol, protocol_version));
    }
    members_[worker].computer = hello.computer;
  }
}

Team::~Team() {
  try {
    dismiss();
  } catch (const std::exception&) {  // the daemon is gone, and has taken its tasks along
  }
  for (const Member& member : members_) {
    if (member.alive) pvm::kill(member.task);
  }
}

// Workers that leave by themselves also remove the socket files of their direct routes.
void Team::dismiss() {
  for (const Member& member : members_) {
    if (member.alive) post(member.task, Stop{});
  }
  const double deadline = wall_seconds() + leaving_seconds;
  while (std::ranges::any_of(members_, &Member::alive) && wall_seconds() < deadline) {
    std::optional<Letter> letter = collect(glance_seconds);
    if (!letter) continue;
    if (auto* traced = std::get_if<Traced>(&letter->message)) file(*traced);
    if (const auto* exit = std::get_if<TaskExit>(&letter->message)) {
      if (const int worker = number_of(exit->task); worker >= 0) members_[worker].alive = false;
    }
  }
}

std::vector<Neighbours> Team::neighbours(const Partition& partition) const {
  const std::vector<int> ring = partition.active();
  std::vector<Neighbours> neighbours(members_.size());
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const int next = ring[(i + 1) % ring.size()];
    neighbours[ring[i]].below = members_[next].task;
    neighbours[next].above = members_[ring[i]].task;
  }
  return neighbours;
}

void Team::send(int worker, Message message, std::int64_t sweep) {
  if (trace_ != nullptr) {
    trace_->add(post_traced(members_[worker].task, std::move(message), sweep));
  } else {
    post(members_[worker].task, std::move(message));
  }
}

void Team::receive(bool interruptible) {
  if (interruptible && stop_signalled()) throw Interrupted();
  std::optional<Letter> letter = collect(glance_seconds);
  if (!letter) return;
  const auto* exit = std::get_if<TaskExit>(&letter->message);
  const int worker = number_of(exit != nullptr ? exit->task : letter->from);
  if (worker < 0) return;

  if (exit != nullptr) {
    members_[worker].alive = false;
    throw std::runtime_error(describe(worker) +
                             " died; it was killed, ran out of memory or lost its daemon");
  }
  if (const auto* failure = std::get_if<Failure>(&letter->message)) {
    throw std::runtime_error(describe(worker) + " failed: " + failure->reason);
  }
  if (auto* traced = std::get_if<Traced>(&letter->message)) {
    file(*traced);
  } else {
    members_[worker].inbox.push_back(std::move(letter->message));
  }
}

void Team::file(Traced& traced) {
  for (Event& event : traced.events) trace_->add(std::move(event));
}

int Team::number_of(Tid task) const {
  const auto found = std::ranges::find(members_, task, &Member::task);
  return found == members_.end() ? -1 : static_cast<int>(found - members_.begin());
}

std::string Team::describe(int worker) const {
  return fmt::format("worker {} on {}", worker + 1, members_[worker].node.name);
}

}  // namespace ising
