// Every message of a run, in the order in which they first appear. README.md walks through them.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "common/diary.hpp"
#include "common/model.hpp"
#include "common/packed_numbers.hpp"
#include "common/pvm.hpp"
#include "common/times.hpp"

namespace ising {

using pvm::Tid;

// Rows travel in pieces of at most this size, or of one slice if that is larger.
constexpr std::int64_t piece_bytes = 256 << 10;

inline std::int64_t rows_per_piece(const Lattice& lattice) {
  return std::max<std::int64_t>(1, piece_bytes / lattice.slice_bytes());
}

// Starting --------------------------------------------------------------------------------------

// Worker to host. Its tag and fields never change, so that any host can refuse any worker.
struct Hello {
  static constexpr const char* name = "hello";
  std::int32_t protocol = 0;
  std::string computer;  // several nodes of a loopback cluster are one computer
  void fields(auto& visit) { visit(protocol, computer); }
};

// Worker to host, after Hello: the bytes of memory that it could take, and its CPUs.
struct Room {
  static constexpr const char* name = "room";
  std::int64_t shared = 0;  // with the other workers on its computer
  std::int64_t own = 0;     // by ulimit
  std::int32_t cpus = 0;
  std::string architecture = {};
  void fields(auto& visit) { visit(shared, own, cpus, architecture); }
};

struct Setup {
  static constexpr const char* name = "setup";
  Model model;
  Rows rows;
  std::string kernel;
  std::int64_t measure_every = 0;
  std::int32_t place = 0;  // among the team's workers on its computer
  bool trace = false;
  bool pin = false;  // to the allowed CPU at that place, counted round and round
  std::int32_t nice = 0;
  Bytes code = {};  // of a user's model, in a worker's first Setup
  void fields(auto& visit) {
    visit(model, rows, kernel, measure_every, place, trace, pin, nice, code);
  }
};

struct Ready {
  static constexpr const char* name = "ready";
  std::string kernel;
  std::string version;
  std::int64_t peak_bytes = 0;
  void fields(auto& visit) { visit(kernel, version, peak_bytes); }
};

// Host to worker, after a resume or a rollback: one piece of the stripe.
struct Restore {
  static constexpr const char* name = "restore";
  Rows rows;
  Bytes slices;
  void fields(auto& visit) { visit(rows, slices); }
};

struct Restored {
  static constexpr const char* name = "restored";
};

// Host to worker: --load, --slowdown and --node-rate, from now on.
struct Conditions {
  static constexpr const char* name = "conditions";
  std::int64_t busy_processes = 0;
  double slowdown = 1;
  double mups = 0;  // 0: as fast as it can
  void fields(auto& visit) { visit(busy_processes, slowdown, mups); }
};

// Sweeping --------------------------------------------------------------------------------------

// The workers that hold the rows next to a stripe. Parked workers are passed over.
struct Neighbours {
  Tid above = 0;
  Tid below = 0;
  void fields(auto& visit) { visit(above, below); }
};

// For cluster steps, the workers form a tree. A worker's children hold the rows that follow its
// own, in their order. The first worker has no parent.
struct Family {
  Tid parent = 0;
  std::vector<Tid> children;
  void fields(auto& visit) { visit(parent, children); }
};

// Host to worker: do `count` sweeps, exchanging halos once in `depth` half-sweeps.
struct Sweep {
  static constexpr const char* name = "sweep";
  std::int64_t first = 0;
  std::int64_t count = 0;
  std::int64_t depth = 1;
  Neighbours neighbours;
  double patience = 0;  // the seconds of being busy after which to send Behind; 0: never
  Family family = {};
  bool is_ahead = false;  // of the last one's reports, so some of `neighbours` may have left since
  void fields(auto& visit) { visit(first, count, depth, neighbours, patience, family, is_ahead); }
};

// Worker to its parent: the clusters at the edges of its own rows and its descendants'. The fields
// are those of an Outline.
struct Labels {
  static constexpr const char* name = "labels";
  Tid child = 0;
  bool has_rows = false;
  PackedLabels top;
  PackedLabels bottom;
  Bytes spins;
  void fields(auto& visit) { visit(child, has_rows, top, bottom, spins); }
};

// The answer, once all labels have been merged: 1 for each of those clusters that is to be up.
struct NewSpins {
  static constexpr const char* name = "new_spins";
  Bytes spins;
  void fields(auto& visit) { visit(spins); }
};

// Worker to worker: ghost rows, numbered as the receiver numbers them.
struct Halo {
  static constexpr const char* name = "halo";
  std::int64_t half_sweep = 0;  // the first one that they are for, plus its order's first sweep
  Rows rows;
  Bytes slices;
  void fields(auto& visit) { visit(half_sweep, rows, slices); }
};

// The answer to Sweep.
struct Report {
  static constexpr const char* name = "report";
  Times times;                  // since the last report
  PackedSeries series;          // of the worker's own rows, after each measured sweep
  std::int64_t peak_bytes = 0;  // of the worker's memory, up to its last resize
  std::int64_t height = 0;      // of its stripe, which changes by itself if workers leave
  void fields(auto& visit) { visit(times, series, peak_bytes, height); }
};

// Resizing --------------------------------------------------------------------------------------

// Host to worker: pass `count` slices to a neighbour.
struct Instruction {
  std::int64_t resize = 0;  // counts the resizes, so that their slices cannot mix
  std::int64_t sweep = 0;
  std::int64_t count = 0;
  Tid to = 0;
  void fields(auto& visit) { visit(resize, sweep, count, to); }
};

struct SendFirst : Instruction {
  static constexpr const char* name = "send_first";
};

struct SendLast : Instruction {
  static constexpr const char* name = "send_last";
};

// Worker to worker: rows that change their owner.
struct Slices {
  static constexpr const char* name = "slices";
  std::int64_t resize = 0;
  Rows rows;
  Bytes slices;
  void fields(auto& visit) { visit(resize, rows, slices); }
};

// Host to worker, after both passes: take slices until the stripe is `rows`.
struct Settle {
  static constexpr const char* name = "settle";
  std::int64_t resize = 0;
  std::int64_t sweep = 0;
  Rows rows;
  void fields(auto& visit) { visit(resize, sweep, rows); }
};

// Leaving early ---------------------------------------------------------------------------------

// Worker to host, again and again: its order is taking far longer than the host expected.
struct Behind {
  static constexpr const char* name = "behind";
  Times times;  // so far
  void fields(auto& visit) { visit(times); }
};

// Host to a worker that is behind: give all rows away at the next exchange. The host then orders
// nothing until the orders under way have been answered.
struct Leave {
  static constexpr const char* name = "leave";
  std::int64_t from = 0;  // the sweep of the last resize, which counts on the worker
  void fields(auto& visit) { visit(from); }
};

// A leaving worker to each neighbour, ahead of its rows: on this side, the nearest worker that
// stays is `beyond` a gap of so many rows.
struct Handover {
  static constexpr const char* name = "handover";
  std::int64_t half_sweep = 0;
  bool is_from_above = false;
  std::int64_t gap = 0;
  Tid beyond = 0;
  void fields(auto& visit) { visit(half_sweep, is_from_above, gap, beyond); }
};

// Surveying -------------------------------------------------------------------------------------

// Host to a worker without rows: time the kernel on scratch rows, unless another order comes.
struct Probe {
  static constexpr const char* name = "probe";
  double seconds = 0;
  void fields(auto& visit) { visit(seconds); }
};

struct Probed {
  static constexpr const char* name = "probed";
  Times times;
  Lattice lattice;  // whose rows those are, since the host may have gone on to another
  void fields(auto& visit) { visit(times, lattice); }
};

// Host to worker: time the link to a worker on another node, with Pings.
struct Sound {
  static constexpr const char* name = "sound";
  Tid peer = 0;
  void fields(auto& visit) { visit(peer); }
};

struct Sounded {
  static constexpr const char* name = "sounded";
  Link link;
  bool is_complete = true;  // or else the worker was needed first, and the link means nothing
  void fields(auto& visit) { visit(link, is_complete); }
};

// Finishing -------------------------------------------------------------------------------------

// Host to worker: measure the lattice as it is after `sweep` sweeps.
struct Tally {
  static constexpr const char* name = "tally";
  std::int64_t sweep = 0;
  Neighbours neighbours;
  bool with_slices = false;  // for a stripe of one piece, this saves a Fetch
  void fields(auto& visit) { visit(sweep, neighbours, with_slices); }
};

struct Tallied {
  static constexpr const char* name = "tallied";
  PackedSeries sums;
  std::int64_t peak_bytes = 0;  // of the worker's memory
  Bytes slices;
  void fields(auto& visit) { visit(sums, peak_bytes, slices); }
};

// Host to worker: send a copy of one piece of the stripe.
struct Fetch {
  static constexpr const char* name = "fetch";
  Rows rows;
  void fields(auto& visit) { visit(rows); }
};

struct Fetched {
  static constexpr const char* name = "fetched";
  Rows rows;
  Bytes slices;
  void fields(auto& visit) { visit(rows, slices); }
};

struct Stop {
  static constexpr const char* name = "stop";
};

// At any time -----------------------------------------------------------------------------------

// Host to a silent worker, or a worker to the peer that it sounds. The answer comes at once,
// whatever the worker is doing or waiting for.
struct Ping {
  static constexpr const char* name = "ping";
  Bytes ballast = {};
  void fields(auto& visit) { visit(ballast); }
};

struct Pong {
  static constexpr const char* name = "pong";
};

// Worker to host, for --trace and --timeline. It is not itself traced.
struct Traced : Diary {
  static constexpr const char* name = "traced";
};

// A worker's last words.
struct Failure {
  static constexpr const char* name = "failure";
  std::string reason;
  bool is_the_models = false;
  void fields(auto& visit) { visit(reason, is_the_models); }
};

// From a daemon, after watch().
struct TaskExit {
  static constexpr const char* name = "task_exit";
  Tid task = 0;
  void fields(auto& visit) { visit(task); }
};

// A message's PVM tag is its place in this list.
using Message = std::variant<Hello, Setup, Ready, Restore, Restored, Conditions, Sweep, Halo,
                             Report, SendFirst, SendLast, Slices, Settle, Probe, Probed, Tally,
                             Tallied, Fetch, Fetched, Stop, Ping, Pong, Traced, Failure, TaskExit,
                             Room, Behind, Leave, Handover, Sound, Sounded, Labels, NewSpins>;

}  // namespace ising
