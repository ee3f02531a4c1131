// For --network ssh: the datagrams of PVM's daemons, carried in the streams of logins.
//
// Each daemon has a loopback address of its own. On its computer a relay takes the addresses of the
// daemons that are elsewhere. What the daemon sends to one of them goes into the stream, and what
// comes out of the stream reaches the daemon from that address. So PVM needs no change.
//
// A daemon sends one small packet at a time, and waits for its acknowledgement. A stream loses
// nothing, so the near relay acknowledges a packet at once, and the far one sees it delivered. A
// whole message then crosses a login in one piece.
#pragma once

#include <poll.h>

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ising {

// A daemon's address, port and id, in hexadecimal as PVM writes them: 7f000002:a3b1:80000.
using Endpoint = std::string;

// A stream is made of lines. After "datagram ENDPOINT SIZE" come that many bytes, which are for
// that daemon or from it. "peers OWN OTHER..." tells a relay its daemon, and whom to stand in for.
struct StreamLine {
  std::vector<std::string> words;
  std::string_view text;  // the line, or the datagram

  bool is(std::string_view kind) const { return !words.empty() && words[0] == kind; }
  bool is_datagram() const { return is("datagram") && words.size() == 3; }
};

// From the front of `stream`, if a whole one is there.
std::optional<StreamLine> take_line(std::string_view& stream);

std::string datagram_line(const Endpoint& daemon, std::string_view bytes);

class Relay {
 public:
  Relay() = default;
  ~Relay() { serve("", {}); }
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;

  // From now on it stands in for these `peers`, and listens to `daemon` alone. Throws if another
  // program has one of their addresses.
  void serve(const Endpoint& daemon, const std::vector<Endpoint>& peers);

  void deliver(const Endpoint& from, std::string_view bytes);

  // Tells the daemon, in that peer's name, that it has ended.
  void say_farewell(const Endpoint& from);

  // Waits for one of `others`, or for the daemon, whose datagrams go to `pass_on`.
  using Courier = std::function<void(const Endpoint& to, std::string_view bytes)>;
  void wait(std::vector<pollfd>& others, int milliseconds, const Courier& pass_on);

 private:
  struct Peer {
    int socket = -1;
    std::string last_number = {};          // of the packet that was last passed on to it
    std::deque<std::string> packets = {};  // from it. The daemon has yet to acknowledge the first
    double next_try = 0;
    double pause = 0;

    void send_first(double pause_after);
  };

  static void listen(const Endpoint& name, Peer& peer, const Courier& pass_on);

  std::map<Endpoint, Peer> peers_;
};

}  // namespace ising
