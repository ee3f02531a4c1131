// A worker's messages. They arrive in any order and wait here until the worker asks for them.
//
// Every wait and every poll also answers a Ping, and throws Dismissed on the host's Stop or death.
#pragma once

#include <deque>
#include <exception>
#include <map>
#include <utility>

#include "common/post.hpp"

namespace ising {

class Dismissed : public std::exception {};

class Mailbox {
 public:
  explicit Mailbox(Tid host);

  Tid self() const { return self_; }

  void send(Tid to, Message message);
  void tell_host(Message message) { send(host_, std::move(message)); }

  // The host's messages, in the order sent.
  Message next_order();

  // Whether one of those has come; and the first of type M among them, which stays in its place.
  bool has_order() const { return !from_host_.empty(); }
  template <class M>
  const M* peek() const {
    for (const Message& order : from_host_) {
      if (const M* found = std::get_if<M>(&order)) return found;
    }
    return nullptr;
  }

  // The oldest message from another worker that `wanted` can be called with, and accepts.
  Message take(auto wanted) {
    const auto accepts = [&](const auto& any) {
      if constexpr (requires { wanted(any); }) return wanted(any);
      return false;
    };
    for (std::size_t i = 0;; ++i) {
      while (i == from_workers_.size()) receive(long_wait);
      if (!std::visit(accepts, from_workers_[i])) continue;
      Message message = std::move(from_workers_[i]);
      from_workers_.erase(from_workers_.begin() + static_cast<std::ptrdiff_t>(i));
      return message;
    }
  }

  // Whether so many of those have come. It does not wait.
  bool holds_from_workers(std::size_t count) {
    while (from_workers_.size() < count && receive(0)) continue;
    return from_workers_.size() >= count;
  }

  // Sends a Ping of this size, and waits for the Pong. Nobody minds the silence of a peer that has
  // been parked, so a worker that `is_parked` itself waits only until it is needed again. It
  // then returns false.
  bool ping(Tid peer, std::int64_t bytes, bool is_parked);

  // Takes in what has arrived, which frees a neighbour that is blocked in a large send.
  void poll();
  void sleep(double seconds);

  // For --trace and --timeline: keeps a diary, as of the sweeps given last, until it goes to the
  // host. It begins with the receipt of Setup.
  void start_tracing();
  void set_sweeps(std::int64_t first, std::int64_t last) { sweeps_ = {first, last}; }
  void note_spell(State state);  // which ends now
  void flush_trace();

 private:
  static constexpr double long_wait = 60;

  bool receive(double timeout_seconds);

  Tid self_;
  Tid host_;
  std::deque<Message> from_host_;
  std::deque<Message> from_workers_;
  std::map<Tid, int> pongs_owed_;
  bool tracing_ = false;
  std::pair<std::int64_t, std::int64_t> sweeps_;
  double spell_begin_ = 0;
  Traced diary_;
};

}  // namespace ising
