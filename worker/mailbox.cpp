#include "worker/mailbox.hpp"

#include "common/clocks.hpp"

namespace ising {

Mailbox::Mailbox(Tid host) : self_(pvm::self()), host_(host) { watch(host); }

void Mailbox::send(Tid to, Message message) {
  if (tracing_) {
    diary_.events.push_back(post_traced(to, std::move(message), sweeps_.first));
  } else {
    post(to, std::move(message));
  }
}

void Mailbox::start_tracing() {
  tracing_ = true;
  spell_begin_ = calendar_seconds();
  diary_.receipts.push_back({spell_begin_, host_, self_, Setup::name});
}

void Mailbox::note_spell(State state) {
  if (!tracing_) return;
  const double now = calendar_seconds();
  diary_.spells.push_back(
      {std::exchange(spell_begin_, now), now, sweeps_.first, sweeps_.second, self_, state});
}

void Mailbox::flush_trace() {
  if (tracing_) post(host_, std::exchange(diary_, {}));
}

Message Mailbox::next_order() {
  while (from_host_.empty()) receive(long_wait);
  Message order = std::move(from_host_.front());
  from_host_.pop_front();
  return order;
}

bool Mailbox::ping(Tid peer, std::int64_t bytes, bool is_parked) {
  const auto is_needed = [&] {
    return is_parked && (peek<Settle>() != nullptr || peek<Setup>() != nullptr);
  };
  if (is_needed()) return false;
  send(peer, Ping{Bytes(bytes)});
  for (++pongs_owed_[peer]; pongs_owed_[peer] > 0 && !is_needed();) receive(long_wait);
  return !is_needed();
}

void Mailbox::poll() {
  while (receive(0)) {
  }
}

void Mailbox::sleep(double seconds) {
  const double end = wall_seconds() + seconds;
  while (seconds > 0) {
    receive(seconds);
    seconds = end - wall_seconds();
  }
}

bool Mailbox::receive(double timeout_seconds) {
  auto letter = collect(timeout_seconds);
  if (!letter) return false;
  if (std::holds_alternative<Stop>(letter->message) ||
      std::holds_alternative<TaskExit>(letter->message)) {
    throw Dismissed();
  }
  if (tracing_) diary_.receipts.push_back(letter->receipt());
  if (std::holds_alternative<Ping>(letter->message)) {
    send(letter->from, Pong{});
  } else if (std::holds_alternative<Pong>(letter->message)) {
    --pongs_owed_[letter->from];
  } else {
    (letter->from == host_ ? from_host_ : from_workers_).push_back(std::move(letter->message));
  }
  return true;
}

}  // namespace ising
