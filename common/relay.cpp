#include "common/relay.hpp"

#include <netinet/in.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "common/clocks.hpp"
#include "common/pvm.hpp"

namespace ising {
namespace {

constexpr double first_pause_seconds = 0.02;  // before a packet is repeated to the daemon

// A packet begins with the ids that it is for and from, its number, the number that it
// acknowledges, and its flags.
constexpr std::size_t from_at = 4;
constexpr std::size_t number_at = 8;
constexpr std::size_t acknowledged_at = 10;
constexpr std::size_t flags_at = 12;
constexpr char ends_message = 2;  // a flag that pvmproto.h lacks

bool needs_acknowledgement(std::string_view packet) {
  return (packet[flags_at] & pvm::acknowledges) == 0;
}

std::string header_from(const Endpoint& daemon, char flags, std::string_view acknowledged) {
  const std::uint32_t id =
      htonl(static_cast<std::uint32_t>(std::stoul(daemon.substr(14), nullptr, 16)));
  std::string header(pvm::packet_header_bytes, '\0');
  header.replace(from_at, sizeof id, reinterpret_cast<const char*>(&id), sizeof id);
  header[flags_at] = flags;
  return header.replace(acknowledged_at, acknowledged.size(), acknowledged);
}

// `attach` is bind or connect.
bool attach_to(const Endpoint& endpoint, int socket, auto attach) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(static_cast<std::uint32_t>(std::stoul(endpoint, nullptr, 16)));
  address.sin_port = htons(static_cast<std::uint16_t>(std::stoul(endpoint.substr(9), nullptr, 16)));
  return attach(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
}

// Several nodes of a run may be on one computer. Their relays then share an address, which only
// sockets of one user can do, and each gets the datagrams of the daemon that it is connected to.
int stand_in(const Endpoint& peer, const Endpoint& daemon) {
  const int file = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const int yes = 1;
  setsockopt(file, SOL_SOCKET, SO_REUSEPORT, &yes, sizeof yes);
  if (!attach_to(peer, file, bind) || !attach_to(daemon, file, connect)) {
    const int error = errno;
    close(file);
    throw std::system_error(error, std::generic_category(), "cannot stand in for " + peer);
  }
  while (recv(file, nullptr, 0, 0) >= 0) {  // what came before it was connected
  }
  return file;
}

}  // namespace

std::optional<StreamLine> take_line(std::string_view& stream) {
  std::size_t end = stream.find('\n');
  if (end == std::string_view::npos) return std::nullopt;
  StreamLine line{{}, stream.substr(0, end++)};
  for (std::string_view rest = line.text; !rest.empty();) {
    const std::size_t size = std::min(rest.find_first_of(" \r"), rest.size());
    if (size > 0) line.words.emplace_back(rest.substr(0, size));
    rest.remove_prefix(std::min(size + 1, rest.size()));
  }
  if (line.is_datagram()) {
    const std::size_t size = std::strtoul(line.words[2].c_str(), nullptr, 10);
    if (size > stream.size() - end) return std::nullopt;
    line.text = stream.substr(end, size);
    end += size;
  }
  stream.remove_prefix(end);
  return line;
}

std::string datagram_line(const Endpoint& daemon, std::string_view bytes) {
  return ("datagram " + daemon + " " + std::to_string(bytes.size()) + "\n").append(bytes);
}

void Relay::serve(const Endpoint& daemon, const std::vector<Endpoint>& peers) {
  std::erase_if(peers_, [&](const auto& one) {
    return std::ranges::count(peers, one.first) == 0 && close(one.second.socket) == 0;
  });
  for (const Endpoint& peer : peers) {
    if (!peers_.contains(peer)) peers_.emplace(peer, Peer{stand_in(peer, daemon)});
  }
}

void Relay::deliver(const Endpoint& from, std::string_view bytes) {
  const auto found = peers_.find(from);
  if (found == peers_.end() || bytes.size() < pvm::packet_header_bytes) return;
  Peer& peer = found->second;
  if (!needs_acknowledgement(bytes)) return void(send(peer.socket, bytes.data(), bytes.size(), 0));
  peer.packets.emplace_back(bytes);
  if (peer.packets.size() == 1) peer.send_first(first_pause_seconds);
}

void Relay::say_farewell(const Endpoint& from) {
  deliver(from, header_from(from, pvm::says_farewell | pvm::acknowledges, ""));
}

// Even loopback loses packets, when the daemon's buffer is full.
void Relay::Peer::send_first(double pause_after) {
  if (packets.empty()) return;
  send(socket, packets.front().data(), packets.front().size(), 0);
  pause = std::min(pause_after, 1.0);
  next_try = wall_seconds() + pause;
}

void Relay::wait(std::vector<pollfd>& others, int milliseconds, const Courier& pass_on) {
  const std::size_t count = others.size();
  for (auto& [name, peer] : peers_) {
    others.push_back({peer.socket, POLLIN, 0});
    if (!peer.packets.empty()) milliseconds = std::min(milliseconds, 10);
  }
  poll(others.data(), others.size(), milliseconds);
  for (std::size_t i = count; auto& [name, peer] : peers_) {
    if (others[i++].revents != 0) listen(name, peer, pass_on);
    if (!peer.packets.empty() && wall_seconds() > peer.next_try) peer.send_first(2 * peer.pause);
  }
  others.resize(count);
}

// In the middle of a message, it waits a moment for the next packet.
void Relay::listen(const Endpoint& name, Peer& peer, const Courier& pass_on) {
  constexpr int most_packets = 16;
  std::array<char, 1 << 16> bytes;
  for (int count = 0; count < most_packets; ++count) {
    const ssize_t size = recv(peer.socket, bytes.data(), bytes.size(), 0);
    if (size < pvm::packet_header_bytes) return;
    const std::string_view packet(bytes.data(), size);
    const std::string_view number = packet.substr(number_at, 2);
    if (packet[flags_at] == pvm::acknowledges) {
      if (peer.packets.empty() ||
          peer.packets.front().compare(number_at, 2, packet, acknowledged_at, 2) != 0)
        continue;
      peer.packets.pop_front();
      peer.send_first(first_pause_seconds);
    } else if (!needs_acknowledgement(packet)) {
      pass_on(name, packet);
    } else {
      send(peer.socket, header_from(name, pvm::acknowledges, number).data(),
           pvm::packet_header_bytes, 0);
      if (number != peer.last_number) pass_on(name, packet);
      peer.last_number = number;
      if (pollfd more{peer.socket, POLLIN, 0}; (packet[flags_at] & ends_message) == 0)
        poll(&more, 1, 1);
    }
  }
}

}  // namespace ising
