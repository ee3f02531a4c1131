#include "host/team/team.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <map>
#include <utility>

#include "common/clocks.hpp"
#include "common/computer.hpp"
#include "common/loaded_model.hpp"
#include "common/version.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"
#include "host/support/watchdog.hpp"

namespace ising {
namespace {

constexpr double glance_seconds = 0.05;  // pvm_trecv sleeps through signals
constexpr double leaving_seconds = 0.5;
constexpr int most_routes = 400;  // each is a socket, and libpvm watches them with select()

// These are answers to the job, and not to any one run.
bool is_of_a_survey(const Message& message) {
  return std::holds_alternative<Probed>(message) || std::holds_alternative<Sounded>(message);
}

}  // namespace

std::vector<pvm::Node> Team::answering(std::vector<pvm::Node> nodes, double seconds) {
  const int serial = ++roll_calls_;  // so that a late answer is not taken for a prompt one
  for (const pvm::Node& node : nodes) {
    unanswered_.insert(pvm::absent_task(node, serial));
    watch(pvm::absent_task(node, serial));
  }
  while (!unanswered_.empty() && seconds > 0) seconds -= receive();
  std::erase_if(nodes, [&](const pvm::Node& node) {
    return unanswered_.contains(pvm::absent_task(node, serial));
  });
  unanswered_.clear();
  return nodes;
}

// Daemons pass one small packet at a time to each other, and wait for its acknowledgement. So if
// any worker is on another node, all may have direct routes to the host.
void Team::hire(const std::vector<pvm::Node>& nodes, bool may_hang_up) {
  const int first = size();
  const bool grant = first + std::ssize(nodes) <= most_routes &&
                     std::ranges::any_of(nodes, [](const pvm::Node& node) {
                       return node.daemon != pvm::own_daemon();
                     });
  pvm::grant_routes(grant);
  has_routes_ = has_routes_ || grant;
  for (const pvm::Node& node : nodes) {
    constexpr int spawns_between_counts = 8;
    const auto others = std::span(&node, nodes.data() + nodes.size());
    const auto left = std::ranges::count(others, node.daemon, &pvm::Node::daemon);
    const auto [programs, is_new] =
        programs_.try_emplace(node.daemon, worker_programs(settings_.program, node));
    if (answering({node}, settings_.timeout).empty()) {
      throw WorkerLost("node " + node.name + ": its daemon does not answer");
    }
    const Watchdog<pvm::hang_up> watchdog(may_hang_up ? settings_.timeout : HUGE_VAL);
    if (is_new || &node == nodes.data() || left % spawns_between_counts == 0)
      check_room_for_tasks(node, static_cast<int>(left));
    const Tid task = spawn_worker(node, programs->second);
    members_.push_back({task, node, programs->second.front()});
    watch(members_.back().task);
  }
  for (int i = first; i < size(); ++i) {
    const auto hello = await<Hello>(i);
    if (hello.protocol != protocol_version) {
      throw std::runtime_error(
          fmt::format("{} is {}, which speaks protocol {} and not {}; install release {} there",
                      describe(members_[i]), printable(members_[i].program), hello.protocol,
                      protocol_version, version));
    }
    members_[i].computer = hello.computer;
    members_[i].room = await<Room>(i);
  }
  if (!settings_.theory->is_built_in()) refuse_foreigners(first);
  if (has_routes_) pvm::tend_routes();
  std::map<std::string, std::int32_t> placed;  // so far, on each computer
  for (Member& member : members_) member.place = placed[member.computer]++;
}

// All who were hired with one go again, so that the team is as it was.
void Team::refuse_foreigners(int first) {
  const auto foreigner = std::ranges::find_if(
      members_, [](const Member& one) { return one.room.architecture != architecture(); });
  if (foreigner == members_.end()) return;
  const Member member = *foreigner;
  for (; size() > first; members_.pop_back()) post(members_.back().task, Stop{});
  throw ForeignNode(
      member.node.name,
      fmt::format("node {} is {}, and the model has been compiled for {}", member.node.name,
                  printable(member.room.architecture), architecture()));
}

void Team::group_by_node() {
  std::map<Tid, std::size_t> places;
  for (const Member& member : members_) places.try_emplace(member.node.daemon, places.size());
  std::ranges::stable_sort(members_, {},
                           [&](const Member& one) { return places[one.node.daemon]; });
}

void Team::set_up(int worker, const Model& model, Rows rows, std::int64_t measure_every) {
  if (!rows.empty()) rely_on(worker);
  const bool is_first = members_[worker].setups_unanswered++ == 0 && !members_[worker].ready;
  send(worker, Setup{model, rows, settings_.kernel, measure_every, members_[worker].place,
                     tracer_ != nullptr, settings_.pin, settings_.nice,
                     is_first ? settings_.theory->code : Bytes()});
}

void Team::rely_on(int worker) {
  Member& member = members_[worker];
  if (std::exchange(member.is_excused, false)) member.silence = 0;
  if (member.alive) return;
  has_lost_a_worker_ = true;
  throw WorkerLost(obituary(member));
}

void Team::abandon(int worker, const Model& model) {
  Member& member = members_[worker];
  std::erase_if(member.inbox, std::not_fn(is_of_a_survey));
  set_up(worker, model, {}, 0);
  member.stale_setups = member.setups_unanswered;
  excuse(worker);
}

bool Team::probe(int worker, double seconds, double pause) {
  if (wall_seconds() < members_[worker].last_probed + pause) return false;
  members_[worker].last_probed = HUGE_VAL;
  send(worker, Probe{seconds});
  return true;
}

void Team::await_ready() {
  for (const Member& member : members_) {
    while (member.setups_unanswered > 0 && !member.ready && !member.is_excused) receive();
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
  if (std::exchange(dismissed_, true)) return;
  for (const Member& member : members_) {
    const Watchdog<pvm::cut_routes> watchdog(0);
    if (member.alive) post(member.task, Stop{});
  }
  const double deadline = wall_seconds() + leaving_seconds;
  const auto is_awaited = [](const Member& one) { return one.alive && !one.is_excused; };
  while (std::ranges::any_of(members_, is_awaited) && wall_seconds() < deadline) {
    if (std::optional<Letter> letter = collect(glance_seconds)) sort(std::move(*letter));
  }
}

// A send on a direct route blocks once the route is full. That is silence like any other.
void Team::send(int worker, Message message) {
  const Member& member = members_[worker];
  std::optional<Watchdog<pvm::cut_routes>> watchdog;
  if (has_routes_) watchdog.emplace(settings_.timeout);
  if (tracer_) {
    trace({.events = {post_traced(member.task, std::move(message), traced_sweep_)}});
  } else {
    post(member.task, std::move(message));
  }
  if (watchdog && watchdog->has_bitten) {
    has_lost_a_worker_ = true;
    throw WorkerLost(
        fmt::format("{} has been silent for {:g} s (--worker-timeout), and takes no messages",
                    describe(member), settings_.timeout));
  }
}

void Team::trace(Diary diary) {
  const auto number = [&](auto&... tasks) {
    for (Tid* task : {&tasks...}) {
      const Member* member = find(*task);
      *task = member == nullptr ? 0 : static_cast<Tid>(member - members_.data() + 1);
    }
  };
  for (Event& event : diary.events) number(event.from, event.to);
  for (Receipt& receipt : diary.receipts) number(receipt.from, receipt.to);
  for (Spell& spell : diary.spells) number(spell.task);
  tracer_(std::move(diary));
}

// Returns the seconds spent listening. A wait that took much longer than was asked for means that
// the host itself was suspended, and that is nobody else's fault.
double Team::receive() {
  if (!working_ && stop_signalled()) throw Interrupted();
  if (tracer_ && busy_.begin > 0) {
    busy_.end = calendar_seconds();
    trace({.spells = {busy_}});
  }
  const double start = wall_seconds();
  std::optional<Letter> letter = collect(glance_seconds);
  busy_ = {calendar_seconds(), 0, traced_sweep_, traced_sweep_, 0, State::computing};
  const double seconds = std::min(wall_seconds() - start, glance_seconds);
  listened_ += seconds;
  if (letter) sort(std::move(*letter));
  if (!has_lost_a_worker_) mind_silence(seconds);
  return seconds;
}

void Team::sort(Letter letter) {
  if (const auto* exit = std::get_if<TaskExit>(&letter.message)) {
    unanswered_.erase(exit->task);
    Member* member = find(exit->task);
    if (member != nullptr) member->alive = false;
    if (member == nullptr || dismissed_) return;
    if (!member->is_excused) rely_on(static_cast<int>(member - members_.data()));
    has_had_a_death_ = true;
    return say(obituary(*member) + "; no work is lost");
  }
  Member* member = find(letter.from);
  if (member == nullptr) return;
  member->silence = 0;
  member->pinged = false;
  if (auto* traced = std::get_if<Traced>(&letter.message)) return trace(std::move(*traced));
  if (tracer_) trace({.receipts = {letter.receipt()}});
  if (const auto* failure = std::get_if<Failure>(&letter.message);
      failure != nullptr && !dismissed_) {
    has_lost_a_worker_ = true;
    if (failure->is_the_models)
      throw ModelFault(printable(settings_.theory->name) + ": " + failure->reason);
    throw std::runtime_error(describe(*member) + " failed: " + failure->reason);
  }
  std::visit(
      [&](const auto& any) {
        if constexpr (requires { any.peak_bytes; }) member->peak_bytes = any.peak_bytes;
      },
      letter.message);
  if (const auto* ready = std::get_if<Ready>(&letter.message)) {
    member->ready = *ready;
    --member->setups_unanswered;
    member->stale_setups = std::max(0, member->stale_setups - 1);
    std::erase_if(member->inbox,
                  [](const Message& old) { return std::holds_alternative<Restored>(old); });
  } else if (is_of_a_survey(letter.message) ||
             (member->stale_setups == 0 && !std::holds_alternative<Pong>(letter.message))) {
    if (std::holds_alternative<Probed>(letter.message)) member->last_probed = wall_seconds();
    member->inbox.push_back(std::move(letter.message));
  }
}

std::string Team::obituary(const Member& member) const {
  if (std::ranges::count(pvm::nodes(), member.node.daemon, &pvm::Node::daemon) == 0)
    return "node " + member.node.name + " has left the virtual machine";
  if (!member.computer.empty() || !member.inbox.empty()) return describe(member) + " died";
  return fmt::format(
      "{} died at its start (does {} run there? It needs that CPU's build and libpvm3)",
      describe(member), printable(member.program));
}

// A slow worker, or one that waits for a slow neighbour, still answers a Ping.
void Team::mind_silence(double seconds) {
  for (int i = 0; i < size(); ++i) {
    Member& member = members_[i];
    member.silence += seconds;
    if (!member.is_excused && member.silence > settings_.timeout) blame_the_silent();
    if (member.silence >
            (member.is_excused ? Member::wakeful_seconds / 2 : settings_.timeout / 8) &&
        !member.computer.empty() && !std::exchange(member.pinged, true)) {
      send(i, Ping{});
    }
  }
}

// A worker that is blocked in a send to a lost neighbour falls silent too. Its daemon still
// answers.
void Team::blame_the_silent() {
  has_lost_a_worker_ = true;
  std::vector<const Member*> silent;
  std::map<Tid, pvm::Node> by_daemon;
  for (const Member& member : members_) {
    if (member.is_excused || member.silence < settings_.timeout / 2) continue;
    silent.push_back(&member);
    by_daemon[member.node.daemon] = member.node;
  }
  std::vector<pvm::Node> nodes;
  nodes.reserve(by_daemon.size());
  for (const auto& entry : by_daemon) nodes.push_back(entry.second);
  for (const pvm::Node& node : answering(nodes, std::min(1.0, settings_.timeout)))
    by_daemon.erase(node.daemon);
  std::vector<std::string> names;
  for (const Member* member : silent) {
    if (by_daemon.empty() || by_daemon.contains(member->node.daemon))
      names.push_back(describe(*member));
  }
  throw WorkerLost(fmt::format("{} {} been silent for {:g} s (--worker-timeout){}",
                               fmt::join(names, " and "), names.size() > 1 ? "have" : "has",
                               settings_.timeout,
                               by_daemon.empty() ? "" : ", and the daemon there too"));
}

Team::Member* Team::find(Tid task) {
  const auto found = std::ranges::find(members_, task, &Member::task);
  return found == members_.end() ? nullptr : &*found;
}

std::string Team::describe(const Member& member) const {
  return fmt::format("worker {} on {}", &member - members_.data() + 1, member.node.name);
}

}  // namespace ising
