// What a task notes for --trace and --timeline. Times are seconds since 1970, by its own clock.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/pvm.hpp"

namespace ising {

// The sending of one message.
struct Event {
  double time = 0;
  std::int64_t sweep = 0;
  pvm::Tid from = 0;
  pvm::Tid to = 0;
  std::string message;
  std::int64_t rows = 0;
  std::int64_t bytes = 0;

  void fields(auto& visit) { visit(time, sweep, from, to, message, rows, bytes); }
};

// The moment at which the receiver took one from PVM.
struct Receipt {
  double time = 0;
  pvm::Tid from = 0;
  pvm::Tid to = 0;
  std::string message;

  void fields(auto& visit) { visit(time, from, to, message); }
};

enum class State { computing, exchanging, resizing, idle, parked };

// A time in one state. It may serve several sweeps.
struct Spell {
  double begin = 0;
  double end = 0;
  std::int64_t first_sweep = 0;
  std::int64_t last_sweep = 0;
  pvm::Tid task = 0;
  State state = State::idle;

  void fields(auto& visit) { visit(begin, end, first_sweep, last_sweep, task, state); }
};

struct Diary {
  std::vector<Event> events = {};
  std::vector<Receipt> receipts = {};
  std::vector<Spell> spells = {};

  void fields(auto& visit) { visit(events, receipts, spells); }
};

}  // namespace ising
