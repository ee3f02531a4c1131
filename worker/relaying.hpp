// ising-worker --relay: a node's end of --network ssh. It is part of the worker because that is the
// one program of ours that every node has.
#pragma once

#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>

#include "common/clocks.hpp"
#include "common/relay.hpp"

namespace ising {

// Its standard streams are the login's. Returns when they end, or fall silent for `patience`
// seconds.
inline void relay_datagrams(double patience) {
  prctl(PR_SET_NAME, "ising-relay");
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  rlimit files{};  // it has a socket for each other node
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  std::setvbuf(stdout, nullptr, _IONBF, 0);

  Relay relay;
  std::string heard;
  std::string to_say;
  for (double end = wall_seconds() + patience; wall_seconds() < end; to_say.clear()) {
    std::vector<pollfd> input{{STDIN_FILENO, POLLIN, 0}};
    relay.wait(input, 1000, [&](const Endpoint& to, std::string_view bytes) {
      to_say += datagram_line(to, bytes);
    });
    if (std::fwrite(to_say.data(), 1, to_say.size(), stdout) < to_say.size()) return;
    if (input[0].revents == 0) continue;
    std::array<char, 1 << 16> bytes;
    const ssize_t size = read(STDIN_FILENO, bytes.data(), bytes.size());
    if (size <= 0) return;
    end = wall_seconds() + patience;
    std::string_view stream = heard.append(bytes.data(), size);
    while (const std::optional<StreamLine> line = take_line(stream)) {
      const std::vector<std::string>& words = line->words;
      if (line->is_datagram()) relay.deliver(words[1], line->text);
      if (line->is("peers")) relay.serve(words.at(1), {words.begin() + 2, words.end()});
    }
    heard.erase(0, heard.size() - stream.size());
  }
}

}  // namespace ising
