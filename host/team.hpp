// The workers of a run, as the host reaches them. They end when the team does.
//
// Every wait also sees the death of any worker, and then throws: no wait can hang on one.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "common/partition.hpp"
#include "common/post.hpp"
#include "host/trace.hpp"

namespace ising {

class Team {
 public:
  struct Member {
    Tid task = 0;
    pvm::Node node;
    std::string computer;
    bool alive = true;
    std::deque<Message> inbox;
  };

  // `trace` may be null.
  explicit Team(Trace* trace) : trace_(trace) {}
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  // Spawns one more worker on each of `nodes`, and waits for their Hello.
  void hire(const std::vector<pvm::Node>& nodes);

  int size() const { return static_cast<int>(members_.size()); }
  const Member& operator[](int worker) const { return members_[worker]; }

  // For each worker: the tasks that hold the rows next to its stripe.
  std::vector<Neighbours> neighbours(const Partition& partition) const;

  // `sweep` is for the trace.
  void send(int worker, Message message, std::int64_t sweep);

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

  // The same, but waits for it. Hello and Ready are not worth waiting for after a stop signal.
  template <class M>
  M await(int worker) {
    for (;;) {
      if (std::optional<M> message = arrived<M>(worker)) return std::move(*message);
      receive(std::is_same_v<M, Hello> || std::is_same_v<M, Ready>);
    }
  }

  // Stops the workers, and waits a moment for them to go. The destructor kills any that stay.
  void dismiss();

  // "worker 2 on NODE", for messages.
  std::string describe(int worker) const;

 private:
  void receive(bool interruptible);
  int number_of(Tid task) const;  // -1 for a stranger
  void file(Traced& traced);

  Trace* trace_;
  std::vector<Member> members_;
};

}  // namespace ising
