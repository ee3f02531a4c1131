// The project's whole use of PVM. Only pvm.cpp includes pvm3.h, and it turns PVM's error codes into
// exceptions.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace ising::pvm {

using Tid = std::int32_t;

// what() gives the cause and, where there is one, the cure.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The node that a call was about has left the virtual machine.
class NodeGone : public Error {
 public:
  using Error::Error;
};

// This task's own daemon has ended, or the task has hung up on it.
class DaemonGone : public Error {
 public:
  using Error::Error;
};

// A direct route is a socket between two tasks. It is three times as quick as the way through the
// daemons, but a large send on it blocks until the receiver reads.
enum class Route { through_daemons, direct };

// Whether the machine has --network ssh. There are then no direct routes between nodes.
bool is_tunnelled();

// Makes this process a PVM task for as long as the object lives.
class Enrolment {
 public:
  explicit Enrolment(Route route);
  ~Enrolment();
  Enrolment(const Enrolment&) = delete;
  Enrolment& operator=(const Enrolment&) = delete;
};

// For a task that asks for no direct routes: whether it grants those that others ask for.
void grant_routes(bool grant);

// Gives the direct routes opened so far buffers as large as the system allows. A send that fits
// returns at once; any other waits until a loaded receiver gets its CPU.
void tend_routes();

// A route within a node has a socket file, which a task that is ended would leave behind.
void remove_socket_files() noexcept;

// So has one that was refused, though its socket is closed. Call this while no route is being set
// up.
void remove_unused_socket_files();

// These end a call that blocks: any call, or a send on a direct route. Messages under way are lost.
// Like remove_socket_files(), they may be called from a signal handler.
void hang_up() noexcept;
void cut_routes() noexcept;

Tid self();

// The task that spawned this one, if any.
std::optional<Tid> parent();

struct Node {
  std::string name;
  int speed = 0;   // the hostfile's sp=
  Tid daemon = 0;  // a node that is deleted and added again gets a new one
  std::string architecture = {};
};

std::vector<Node> nodes();
Tid own_daemon();

int count_tasks(const Node& node);

// An id on that node which no task has. notify_exit() on it is answered at once by a live daemon,
// and unlike every other call about a node, it does not block for minutes on a dead one.
Tid absent_task(const Node& node, int serial);

// Starts `program` on a node. A bare name is looked up in the node's ep= path. Gives nothing if the
// node has no such program.
std::optional<Tid> spawn(const std::string& program, const std::string& node);

// Asks for a message with `tag`, holding the task's id, when the task ends.
void notify_exit(Tid task, int tag);

// Sends SIGKILL to a task, if it is still there.
void kill(Tid task) noexcept;

// Sending: begin, pack, send. The encoding is XDR, so byte orders may differ.
void begin_message();
void pack(std::span<const std::uint32_t> words);
void pack(std::span<const std::uint8_t> bytes);
void pack(double number);
void send(Tid to, int tag);

struct Envelope {
  Tid from = 0;
  int tag = 0;
};

// Receiving: sleep until any message comes or the time is up, then unpack in the order of packing.
std::optional<Envelope> receive(double timeout_seconds);
void unpack(std::span<std::uint32_t> words);
void unpack(std::span<std::uint8_t> bytes);
void unpack(double& number);

// Of the packets between daemons, for the relay: the header's size, and two of its flags.
constexpr int packet_header_bytes = 16;
constexpr int acknowledges = 16;
constexpr int says_farewell = 8;

// For the task that starts daemons in pvmd's place. Unlike pvm_addhosts, none of these calls waits.
void become_hoster();
int daemon_socket();

// Given the nodes' hostfile lines.
void ask_to_add(const std::vector<std::string>& lines);

struct DaemonRequest {
  Tid daemon = 0;
  std::string login;
  std::string command;
};

// Either the master wants daemons started, or it is through with ask_to_add().
struct HosterMail {
  std::optional<std::vector<DaemonRequest>> requests;
  std::vector<std::string> errors;  // for each line: why it failed, or nothing. None if it was busy
};
std::optional<HosterMail> hoster_mail();

// For each of the last requests, what its daemon has printed, or the name of an error.
void answer_requests(const std::map<Tid, std::string>& answers);

}  // namespace ising::pvm
