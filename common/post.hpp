// Typed messages over PVM.
#pragma once

#include <optional>

#include "common/messages.hpp"

namespace ising {

// Sends a message, and returns the bytes of its fields.
std::int64_t post(Tid to, Message message);

// The same, but returns the line of the trace.
Event post_traced(Tid to, Message message, std::int64_t sweep);

struct Letter {
  Tid from = 0;
  Message message;

  // For the trace: that it is received now.
  Receipt receipt() const;
};

// The next message from anyone, or nothing when the time is up. Waiting costs no CPU time.
std::optional<Letter> collect(double timeout_seconds);

// Asks for a TaskExit when `task` ends. Sending to a dead task succeeds, so this is the only way to
// learn that an answer will never come.
void watch(Tid task);

}  // namespace ising
