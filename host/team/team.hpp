// The workers of a job, as the host reaches them. They end when the team does.
//
// Every wait also sees the death or silence of any worker that is relied on, and then throws
// WorkerLost: no wait can hang.
// Messages are told apart by their sender, so those of an earlier team are never taken for ours.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "common/post.hpp"
#include "host/team/placement.hpp"
#include "host/team/spawning.hpp"

namespace ising {

struct TeamSettings {
  std::optional<int> workers;  // empty: as many as the nodes suggest
  bool uses_all_cpus = false;  // then one for each slot of a node, or else for each of its CPUs
  Slots slots;
  int nice = 0;
  std::string kernel = "auto";
  bool pin = false;
  std::string program;
  double timeout = 30;  // seconds of silence
  const Theory* theory = &built_in_theory();
};

class Team {
 public:
  struct Member {
    Tid task = 0;
    pvm::Node node;
    std::string program;
    std::string computer = {};  // empty until its Hello
    Room room = {};
    std::int32_t place = 0;  // among the workers on its computer
    std::optional<Ready> ready = {};
    std::int64_t peak_bytes = 0;  // of its memory, as it has last said
    int setups_unanswered = 0;
    int stale_setups = 0;    // of those; until they are answered, it works for an abandoned run
    double last_probed = 0;  // by the wall clock; infinite while a probe is under way
    bool alive = true;
    double silence = 0;  // seconds
    bool pinged = false;
    bool is_excused = false;
    std::deque<Message> inbox = {};

    // An excused worker is pinged twice in this time.
    static constexpr double wakeful_seconds = 0.5;
    bool is_awake() const { return alive && (!is_excused || silence < wakeful_seconds); }
    bool is_free() const { return is_awake() && stale_setups == 0; }
  };

  // Gets all diaries, with workers by their numbers from 1 and the host as 0.
  using Tracer = std::function<void(Diary)>;

  // `tracer` may be empty.
  Team(const TeamSettings& settings, Tracer tracer)
      : settings_(settings), tracer_(std::move(tracer)) {}
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  // Those of `nodes` whose daemons answer in time. Spawning on any other would block for minutes.
  std::vector<pvm::Node> answering(std::vector<pvm::Node> nodes, double seconds);

  // Spawns one more worker on each of `nodes`, and waits for their Hello and Room. If a daemon dies
  // in a spawn, the host waits three minutes for it, or if it `may_hang_up`, gives up its own.
  void hire(const std::vector<pvm::Node>& nodes, bool may_hang_up = false);

  // Before any is set up: numbers the workers of one node one after another.
  void group_by_node();

  // Gives a worker these rows of the model's start, in place of any that it had.
  void set_up(int worker, const Model& model, Rows rows, std::int64_t measure_every);

  // Waits until each worker that has been set up has answered that at least once.
  void await_ready();

  int size() const { return static_cast<int>(members_.size()); }
  const Member& operator[](int worker) const { return members_[worker]; }

  // Then the team is of no more use, whoever has caught the WorkerLost.
  bool has_lost_a_worker() const { return has_lost_a_worker_; }

  void send(int worker, Message message);

  // An excused worker may be silent for any time, even when it is dismissed, and it may die. Giving
  // it rows relies on it again.
  void excuse(int worker) {
    if (!std::exchange(members_[worker].is_excused, true)) members_[worker].silence = 0;
  }
  void rely_on(int worker);

  // Whether one has so died since the last call.
  bool take_death() { return std::exchange(has_had_a_death_, false); }

  // Excuses it, and reads none of its answers to the orders that it has.
  void abandon(int worker, const Model& model);

  // Unless the last one is under way, or was answered less than `pause` seconds ago.
  bool probe(int worker, double seconds, double pause = 0);

  // The sweep under which the host's messages are traced from now on.
  void trace_as(std::int64_t sweep) { traced_sweep_ = sweep; }

  // The oldest message of type M from a worker, if one has come.
  template <class M>
  std::optional<M> arrived(int worker) {
    std::deque<Message>& inbox = members_[worker].inbox;
    const auto found = std::ranges::find_if(
        inbox, [](const Message& message) { return std::holds_alternative<M>(message); });
    if (found == inbox.end()) return std::nullopt;
    M message = std::get<M>(std::move(*found));
    inbox.erase(found);
    return message;
  }

  // The same, but waits for it.
  template <class M>
  M await(int worker) {
    for (;;) {
      if (std::optional<M> message = arrived<M>(worker)) return std::move(*message);
      receive();
    }
  }

  // Waits a moment for any message.
  void listen() { receive(); }

  // The seconds of all waits. Workers cannot be late by any other clock: the host may have been
  // busy or suspended.
  double listened() const { return listened_; }

  // Until this, a stop signal makes every wait throw Interrupted: there is nothing to save yet.
  void begin_work() { working_ = true; }

  // Stops the workers, and waits a moment for them to go. The destructor kills any that stay.
  void dismiss();

  std::int64_t resizes = 0;  // that have been ordered

 private:
  void refuse_foreigners(int first);
  void trace(Diary diary);
  double receive();
  void sort(Letter letter);
  std::string obituary(const Member& member) const;
  void mind_silence(double seconds);
  [[noreturn]] void blame_the_silent();
  Member* find(Tid task);
  std::string describe(const Member& member) const;

  const TeamSettings& settings_;
  Tracer tracer_;
  std::int64_t traced_sweep_ = 0;
  std::vector<Member> members_;
  std::map<Tid, std::vector<std::string>> programs_;  // still to be tried, by daemon
  std::set<Tid> unanswered_;                          // by daemons
  Spell busy_;                                        // the host's, since it last waited
  double listened_ = 0;
  int roll_calls_ = 0;
  bool has_routes_ = false;  // direct ones
  bool has_lost_a_worker_ = false;
  bool has_had_a_death_ = false;
  bool working_ = false;
  bool dismissed_ = false;
};

}  // namespace ising
