#include "common/relay.hpp"

#include <fmt/format.h>
#include <netinet/in.h>
#include <unistd.h>

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a stream gives back its lines and datagrams, wherever it is cut") {
  Dice dice(1);
  std::vector<std::string> sent;
  std::string all;
  for (int i = 0; i < 200; ++i) {
    std::string& bytes = sent.emplace_back(dice.between(0, 40), ' ');
    for (char& byte : bytes) byte = "\n\0d 1"[dice.between(0, 4)];
    all += datagram_line("7f000002:0001", bytes) + (i % 3 == 0 ? "\n" : "");
  }
  std::vector<std::string> received;
  std::string heard;
  for (std::size_t at = 0, size = 0; at < all.size(); at += size) {
    std::string_view stream = heard += all.substr(at, size = dice.between(1, 60));
    while (const auto line = take_line(stream)) {
      if (line->is_datagram()) received.emplace_back(line->text);
    }
    heard.erase(0, heard.size() - stream.size());
  }
  CHECK(received == sent);
}

namespace {

Endpoint endpoint(int n) {
  return fmt::format("7f{:04x}{:02x}:7531:{:x}", getpid() & 0xffff, n, n << 18);
}

// A daemon at that address, which talks to the relay's peer 2.
struct MockDaemon {
  explicit MockDaemon(int n) : socket(::socket(AF_INET, SOCK_DGRAM, 0)) {
    const timeval patience{10, 0};
    setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    for (const int end : {n, 2}) {
      const sockaddr_in address{
          AF_INET, htons(0x7531), {htonl(uint32_t(std::stoul(endpoint(end), nullptr, 16)))}, {}};
      REQUIRE((end == n ? bind : connect)(socket, reinterpret_cast<const sockaddr*>(&address),
                                          sizeof address) == 0);
    }
  }
  ~MockDaemon() { close(socket); }

  void send(const std::string& packet) const { ::send(socket, packet.data(), packet.size(), 0); }
  std::string receive(int flags = 0) const {
    std::string bytes(100, ' ');
    return bytes.substr(0, std::max<ssize_t>(0, recv(socket, bytes.data(), bytes.size(), flags)));
  }

  int socket;
};

std::string packet(char number, const std::string& text) {
  return std::string{0, 0, 0, 0, 0, 0, 0, 0, 0, number, 0, 0, 7, 0, 0, 0} + text;
}
std::string acknowledgement(char number) {
  return {0, 0, 0, 0, 0, 8, 0, 0, 0, 0, 0, number, 16, 0, 0, 0};
}

std::string passed_on(Relay& relay) {
  std::string all;
  std::vector<pollfd> none;
  relay.wait(none, 10'000, [&](const Endpoint& to, std::string_view bytes) {
    CHECK(to == endpoint(2));
    all += bytes;
  });
  return all;
}

}  // namespace

TEST_CASE(
    "a relay takes packets from its own daemon alone, acknowledges them, and passes each on once") {
  Relay relay;
  relay.serve(endpoint(1), {endpoint(2)});
  const MockDaemon daemon(1);
  MockDaemon(3).send(packet(1, "strange"));
  for (int i = 0; i < 2; ++i) daemon.send(packet(5, "own"));
  CHECK(passed_on(relay) == packet(5, "own"));
  CHECK(daemon.receive() == acknowledgement(5));
}

TEST_CASE("a relay repeats a packet until its daemon has it, and only then delivers the next") {
  Relay relay;
  relay.serve(endpoint(1), {endpoint(2)});
  const MockDaemon daemon(1);
  relay.deliver(endpoint(2), packet(1, "first"));
  relay.deliver(endpoint(2), packet(2, "second"));
  CHECK(daemon.receive() == packet(1, "first"));
  daemon.send(acknowledgement(9));
  std::string again;
  for (int i = 0; i < 1000 && again.empty(); ++i)
    again = passed_on(relay) + daemon.receive(MSG_DONTWAIT);
  CHECK(again == packet(1, "first"));
  daemon.send(acknowledgement(1));
  CHECK(passed_on(relay) == "");
  CHECK(daemon.receive() == packet(2, "second"));
}
