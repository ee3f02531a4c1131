#include "common/relay.hpp"

#include <fmt/format.h>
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

TEST_CASE("a relay takes datagrams from its own daemon alone") {
  const auto endpoint = [](int n) {
    return fmt::format("7f{:04x}{:02x}:7531", getpid() & 0xffff, n);
  };
  Relay relay;
  Relay daemon;
  Relay stranger;
  relay.serve(endpoint(1), {endpoint(2)});
  daemon.serve(endpoint(2), {endpoint(1)});
  stranger.serve(endpoint(2), {endpoint(3)});
  stranger.deliver(endpoint(3), "strange");
  daemon.deliver(endpoint(1), "own");
  std::string heard;
  std::vector<pollfd> none;
  relay.wait(none, 10'000, [&](const Endpoint& to, std::string_view bytes) {
    CHECK(to == endpoint(2));
    heard += bytes;
  });
  CHECK(heard == "own");
}
