#include "common/relay.hpp"

#include <netinet/in.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>

namespace ising {
namespace {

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
  std::erase_if(sockets_, [&](const auto& one) {
    return std::ranges::count(peers, one.first) == 0 && close(one.second) == 0;
  });
  for (const Endpoint& peer : peers) {
    if (!sockets_.contains(peer)) sockets_.emplace(peer, stand_in(peer, daemon));
  }
}

// A datagram may be lost here as on any network, and the daemons then repeat it.
void Relay::deliver(const Endpoint& from, std::string_view bytes) const {
  if (const auto found = sockets_.find(from); found != sockets_.end())
    send(found->second, bytes.data(), bytes.size(), 0);
}

void Relay::wait(std::vector<pollfd>& others, int milliseconds,
                 const std::function<void(const Endpoint&, std::string_view)>& pass_on) const {
  const std::size_t count = others.size();
  for (const auto& one : sockets_) others.push_back({one.second, POLLIN, 0});
  poll(others.data(), others.size(), milliseconds);
  for (std::size_t i = count; const auto& [peer, socket] : sockets_) {
    if (others[i++].revents == 0) continue;
    std::array<char, 1 << 16> bytes;
    for (ssize_t size = 0; (size = recv(socket, bytes.data(), bytes.size(), 0)) > 0;)
      pass_on(peer, {bytes.data(), static_cast<std::size_t>(size)});
  }
  others.resize(count);
}

}  // namespace ising
