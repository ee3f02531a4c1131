// --timeline: from the tasks' diaries to a space-time diagram. Task 0 is the host, and task i is
// worker i.
#pragma once

#include <array>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <tuple>

#include "common/diary.hpp"

namespace ising {

// Both ends are included. A message's sweep is the one that --trace gives it, which for a report is
// the first that is not yet done.
struct SweepRange {
  std::int64_t first = 0;
  std::int64_t last = INT64_MAX;

  // Orders end at both edges, so that the sweeps between have messages of their own.
  std::int64_t next_edge(std::int64_t after) const {
    return after < first ? first : after <= last ? last + 1 : INT64_MAX;
  }
};

struct Arrow : Event {
  std::optional<double> received = {};  // never, if a worker was lost or the run ended first
};

// Times are seconds from its start, on one clock.
struct Diagram {
  std::string title;
  std::vector<std::string> nodes;  // by task; empty where it is not known
  std::vector<Spell> spells;       // by task and time
  std::vector<Arrow> arrows;       // by the time of sending
  double seconds = 0;
  std::string left_out;  // a sentence, or empty
};

inline constexpr std::array state_names{"computing", "waiting for a halo", "moving slices", "idle",
                                        "parked"};

inline std::string task_name(std::size_t task) {
  return task == 0 ? "host" : "worker " + std::to_string(task);
}

class Timeline {
 public:
  // Of the `wanted` sweeps it keeps the earliest that have no more than `most_arrows` messages.
  Timeline(SweepRange wanted, std::size_t most_arrows) : kept_(wanted), most_(most_arrows) {}

  // Diaries of different tasks may come in any order.
  void add(const Diary& diary);

  Diagram diagram() const;

 private:
  // PVM keeps the order between two tasks, so the nth receipt is that of the nth message.
  struct Channel {
    std::deque<Event> sent;
    std::deque<double> received;
  };

  // Each new worker with that number may be on another computer, and so has a clock of its own.
  template <class T>
  struct Clocked : T {
    std::array<int, 2> clocks;  // the sender's and the receiver's
  };

  struct OneSweep {
    std::vector<Clocked<Arrow>> arrows;
    std::vector<Clocked<Spell>> spells;
  };

  void begin_task(int task);
  void close_channels(std::optional<int> task);
  void match(Channel& channel);
  void keep(const Arrow& arrow);
  void keep(const Spell& spell);
  void make_room();
  std::vector<double> clock_offsets() const;

  SweepRange kept_;
  std::size_t most_;
  std::map<std::tuple<int, int, std::string>, Channel> channels_;
  std::set<int> set_up_;  // the workers whose present tasks have had a Setup
  std::map<std::int64_t, OneSweep> sweeps_;
  std::vector<int> clocks_{0};  // by task
  int newest_clock_ = 0;
  std::size_t messages_ = 0;  // of the whole run
  std::size_t arrows_ = 0;    // kept
  std::size_t spells_ = 0;
};

// The two formats.
std::string timeline_svg(const Diagram& diagram);
std::string timeline_paje(const Diagram& diagram);

}  // namespace ising
