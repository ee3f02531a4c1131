#include "common/pvm.hpp"

#include <malloc.h>
#include <pvm3.h>
#include <pvmproto.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <csignal>

namespace ising::pvm {
namespace {

constexpr int fragment_bytes = 65536;  // halves the time of a large message, against PVM's 4080
constexpr Tid any_daemon = INT32_MIN;  // marks an id as a daemon's; alone, it is this task's own

bool asks_within_node_only = false;  // for direct routes
int request_id = 0;                  // of the hoster's last requests

// A copy of libpvm's list of sockets, for signal handlers. The first leads to the daemon.
struct Sockets {
  std::array<int, FD_SETSIZE> all;
  std::atomic<std::size_t> count;

  std::span<const int> open() const { return std::span(all).first(count); }
} sockets;

std::string explain(int code) {
  switch (code) {
    case PvmSysErr: return "the PVM daemon is gone; was the machine halted?";
    case PvmBadVersion: return "the daemon is another version of PVM; install 3.4 on every node";
    case PvmCantStart: return "the master does not understand its daemon's answer";
    case PvmDupHost: return "it has a daemon for this machine already; list it under one name only";
    case PvmIPLoopback:
      return "the master is on 127.0.0.1; give --master this computer's name on the network";
    case PvmNoHost: return "the node is unknown; check its name, and `conf` at the console";
    case PvmHostFail: return "the node has left the virtual machine; see `conf` at the console";
    case PvmOutOfRes: return "the node is out of processes or files; use fewer --workers";
    case PvmNoMem: return "PVM is out of memory; choose a smaller --size";
    case PvmNoData: return "a message is too short; use one build of the programs on every node";
    default: return "PVM error " + std::to_string(code) + "; see `man pvm_intro`";
  }
}

int checked(int result, const char* call) {
  if (result >= 0) return result;
  const std::string text = explain(result) + " (" + call + ")";
  if (result == PvmNoHost || result == PvmHostFail) throw NodeGone(text);
  if (result == PvmSysErr) throw DaemonGone(text);
  throw Error(text);
}

int length(auto items) { return static_cast<int>(items.size()); }

void remove_file_of(int socket) noexcept {
  sockaddr_un own{};
  socklen_t size = sizeof own - 1;
  if (getsockname(socket, reinterpret_cast<sockaddr*>(&own), &size) == 0 &&
      own.sun_family == AF_UNIX &&
      std::string_view(own.sun_path).find("/pvmtmp") != std::string_view::npos) {
    unlink(own.sun_path);
  }
}

bool is_connected(int socket) {
  sockaddr_storage peer{};
  socklen_t size = sizeof peer;
  return getpeername(socket, reinterpret_cast<sockaddr*>(&peer), &size) == 0;
}

void note_sockets() {
  int* list = nullptr;
  const int count = checked(pvm_getfds(&list), "pvm_getfds");
  sockets.count = 0;
  std::copy_n(list, count, sockets.all.begin());
  sockets.count = count;
}

int unpack_number() {
  int number = 0;
  checked(pvm_upkint(&number, 1, 1), "pvm_upkint");
  return number;
}

std::string unpack_text() {
  int most = 0;
  checked(pvm_bufinfo(pvm_getrbuf(), &most, nullptr, nullptr), "pvm_bufinfo");
  std::vector<char> text(most);
  checked(pvm_upkstr(text.data()), "pvm_upkstr");
  return text.data();
}

void pack_number(int number) { checked(pvm_pkint(&number, 1, 1), "pvm_pkint"); }
void pack_text(std::string text) { checked(pvm_pkstr(text.data()), "pvm_pkstr"); }

}  // namespace

bool is_tunnelled() {
  const char* network = std::getenv("ISING_NETWORK");
  return network != nullptr && std::string_view(network) == "ssh";
}

Enrolment::Enrolment(Route route) {
  std::signal(SIGPIPE, SIG_IGN);  // or writing to a dead task's socket would end this process
#ifdef __GLIBC__
  // Keep the memory of messages for the next ones. Faulting it in again takes longer than sending.
  mallopt(M_MMAP_THRESHOLD, 2 << 20);
  mallopt(M_TRIM_THRESHOLD, 6 << 20);
#endif
  pvm_setopt(PvmAutoErr, 0);  // errors are thrown, not printed
  checked(pvm_mytid(), "pvm_mytid");
  pvm_setopt(PvmRoute, route == Route::direct ? PvmRouteDirect : PvmDontRoute);
  asks_within_node_only = route == Route::direct && is_tunnelled();
  pvm_setopt(PvmFragSize, fragment_bytes);
  note_sockets();
}

Enrolment::~Enrolment() {
  remove_socket_files();
  sockets.count = 0;
  pvm_exit();
}

void grant_routes(bool grant) { pvm_setopt(PvmRoute, grant ? PvmAllowDirect : PvmDontRoute); }

void tend_routes() {
  constexpr int bytes = 4 << 20;
  note_sockets();
  for (const int socket : sockets.open()) {
    setsockopt(socket, SOL_SOCKET, SO_SNDBUF, &bytes, sizeof bytes);
    setsockopt(socket, SOL_SOCKET, SO_RCVBUF, &bytes, sizeof bytes);
    if (is_connected(socket)) remove_file_of(socket);  // so that not even SIGKILL leaves it
  }
}

// Not from the list, which lacks the newest routes.
void remove_socket_files() noexcept {
  for (int socket = 0; socket < FD_SETSIZE; ++socket) remove_file_of(socket);
}

void remove_unused_socket_files() {
  const char* folder = std::getenv("PVM_TMP");
  std::string id = std::to_string(getpid());
  id.insert(0, 6 - std::min<std::size_t>(6, id.size()), '0');
  for (const char* number : {".0", ".1", ".2"})
    unlink((std::string(folder != nullptr ? folder : "/tmp") + "/pvmtmp" + id + number).c_str());
}

void hang_up() noexcept {
  if (sockets.count > 0) shutdown(sockets.all[0], SHUT_RDWR);
}

void cut_routes() noexcept {
  for (const int socket : sockets.open()) {
    if (socket != sockets.all[0]) shutdown(socket, SHUT_RDWR);
  }
}

Tid self() { return checked(pvm_mytid(), "pvm_mytid"); }

std::optional<Tid> parent() {
  const int task = pvm_parent();
  if (task == PvmNoParent || task == PvmParentNotSet) return std::nullopt;
  return checked(task, "pvm_parent");
}

std::vector<Node> nodes() {
  int count = 0;
  int architectures = 0;
  pvmhostinfo* table = nullptr;
  checked(pvm_config(&count, &architectures, &table), "pvm_config");
  std::vector<Node> nodes;
  for (const pvmhostinfo& node : std::span(table, count)) {
    nodes.push_back({node.hi_name, node.hi_speed, node.hi_tid, node.hi_arch});
  }
  return nodes;
}

Tid own_daemon() { return checked(pvm_tidtohost(self()), "pvm_tidtohost"); }

int count_tasks(const Node& node) {
  int count = 0;
  pvmtaskinfo* table = nullptr;
  checked(pvm_tasks(node.daemon, &count, &table), "pvm_tasks");
  return count;
}

Tid absent_task(const Node& node, int serial) {
  constexpr Tid last_on_a_node = 0x3ffff;  // ids count up from 1, in their low 18 bits
  return node.daemon | (last_on_a_node - serial % 1024);
}

std::optional<Tid> spawn(const std::string& program, const std::string& node) {
  int task = 0;
  checked(pvm_spawn(const_cast<char*>(program.c_str()), nullptr, PvmTaskHost,
                    const_cast<char*>(node.c_str()), 1, &task),
          "pvm_spawn");
  if (task == PvmNoFile) return std::nullopt;
  return checked(task, "pvm_spawn");
}

void notify_exit(Tid task, int tag) {
  checked(pvm_notify(PvmTaskExit, tag, 1, &task), "pvm_notify");
}

void kill(Tid task) noexcept { pvm_sendsig(task, SIGKILL); }

void begin_message() { checked(pvm_initsend(PvmDataDefault), "pvm_initsend"); }

// PVM's packing calls predate const; they only read.
void pack(std::span<const std::uint32_t> words) {
  checked(pvm_pkuint(const_cast<unsigned*>(words.data()), length(words), 1), "pvm_pkuint");
}

void pack(std::span<const std::uint8_t> bytes) {
  auto* first = reinterpret_cast<char*>(const_cast<std::uint8_t*>(bytes.data()));
  checked(pvm_pkbyte(first, length(bytes), 1), "pvm_pkbyte");
}

void pack(double number) { checked(pvm_pkdouble(&number, 1, 1), "pvm_pkdouble"); }

void send(Tid to, int tag) {
  if (asks_within_node_only)
    pvm_setopt(PvmRoute, pvm_tidtohost(to) == own_daemon() ? PvmRouteDirect : PvmAllowDirect);
  checked(pvm_send(to, tag), "pvm_send");
}

std::optional<Envelope> receive(double timeout_seconds) {
  const long microseconds = std::lround(1e6 * timeout_seconds);
  timeval timeout{microseconds / 1'000'000, microseconds % 1'000'000};
  const int buffer = checked(pvm_trecv(-1, -1, &timeout), "pvm_trecv");
  if (buffer == 0) return std::nullopt;
  Envelope envelope;
  checked(pvm_bufinfo(buffer, nullptr, &envelope.tag, &envelope.from), "pvm_bufinfo");
  return envelope;
}

void unpack(std::span<std::uint32_t> words) {
  checked(pvm_upkuint(words.data(), length(words), 1), "pvm_upkuint");
}

void unpack(std::span<std::uint8_t> bytes) {
  checked(pvm_upkbyte(reinterpret_cast<char*>(bytes.data()), length(bytes), 1), "pvm_upkbyte");
}

void unpack(double& number) { checked(pvm_upkdouble(&number, 1, 1), "pvm_upkdouble"); }

void become_hoster() {
  checked(pvm_reg_hoster(), "pvm_reg_hoster");
  pvm_setopt(PvmResvTids, 1);
  pvm_setopt(PvmNoReset, 1);
  pvm_recvf([](int, int, int) { return 1; });  // the master's messages come in several contexts
}

static_assert(packet_header_bytes == DDFRAGHDR);
static_assert(acknowledges == FFACK);
static_assert(says_farewell == FFFIN);

int daemon_socket() { return sockets.all[0]; }

// The message that pvm_addhosts sends. pvmproto.h describes it, and the others below.
void ask_to_add(const std::vector<std::string>& lines) {
  begin_message();
  pack_number(static_cast<int>(lines.size()));
  for (const std::string& line : lines) pack_text(line);
  const int context = pvm_setcontext(SYSCTX_TM);
  send(any_daemon, TM_ADDHOST);
  pvm_setcontext(context);
}

std::optional<HosterMail> hoster_mail() {
  while (const std::optional<Envelope> envelope = receive(0)) {
    HosterMail mail;
    if (envelope->tag == static_cast<int>(SM_STHOST)) {
      pvmminfo about{};
      checked(pvm_getminfo(pvm_getrbuf(), &about), "pvm_getminfo");
      request_id = about.wid;
      for (DaemonRequest& request : mail.requests.emplace(unpack_number())) {
        request.daemon = unpack_number();
        std::array<std::string, 5> texts;  // options, login, command, that for Windows, PVM_VMID
        std::ranges::generate(texts, unpack_text);
        request.login = texts[1];
        request.command = texts[2];
      }
      return mail;
    }
    if (envelope->tag != static_cast<int>(TM_ADDHOST)) continue;
    mail.errors.resize(std::max(0, unpack_number()));
    for (std::string& error : mail.errors) {
      if (&error == mail.errors.data()) unpack_number();  // of architectures
      if (const int daemon = unpack_number(); daemon < 0) error = explain(daemon);
      unpack_text(), unpack_text(), unpack_number(), unpack_number();  // as in pvm_config
    }
    return mail;
  }
  return std::nullopt;
}

void answer_requests(const std::map<Tid, std::string>& answers) {
  begin_message();
  pack_number(static_cast<int>(answers.size()));
  for (const auto& [daemon, answer] : answers) {
    pack_number(daemon);
    pack_text(answer);
  }
  pvmminfo about{};
  checked(pvm_getminfo(pvm_getsbuf(), &about), "pvm_getminfo");
  about.wid = request_id;
  checked(pvm_setminfo(pvm_getsbuf(), &about), "pvm_setminfo");
  send(any_daemon, SM_STHOSTACK);
}

}  // namespace ising::pvm
