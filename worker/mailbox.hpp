// A worker's messages. They arrive in any order and wait here until the worker asks for them.
//
// Every wait and every poll also answers a Ping, and throws Dismissed on the host's Stop or death.
#pragma once

#include <deque>
#include <exception>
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

  // The oldest message of type M from another worker that is `wanted`.
  template <class M>
  M take(auto wanted) {
    for (std::size_t i = 0;; ++i) {
      while (i == from_workers_.size()) receive(long_wait);
      if (M* found = std::get_if<M>(&from_workers_[i]); found != nullptr && wanted(*found)) {
        M message = std::move(*found);
        from_workers_.erase(from_workers_.begin() + static_cast<std::ptrdiff_t>(i));
        return message;
      }
    }
  }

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
  bool tracing_ = false;
  std::pair<std::int64_t, std::int64_t> sweeps_;
  double spell_begin_ = 0;
  Traced diary_;
};

}  // namespace ising
