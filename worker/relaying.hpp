// ising-worker --relay: a node's end of --network ssh. It is part of the worker because that is the
// one program of ours that every node has.
#pragma once

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <csignal>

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
  fcntl(STDOUT_FILENO, F_SETFL, O_NONBLOCK);

  Relay relay;
  std::string heard;
  std::string to_say;
  for (double end = wall_seconds() + patience; wall_seconds() < end;) {
    std::vector<pollfd> login{{STDIN_FILENO, POLLIN, 0},
                              {to_say.empty() ? -1 : STDOUT_FILENO, POLLOUT, 0}};
    relay.wait(login, 1000, [&](const Endpoint& to, std::string_view bytes) {
      to_say += datagram_line(to, bytes);
    });
    if (!to_say.empty())
      to_say.erase(0, std::max<ssize_t>(0, write(STDOUT_FILENO, to_say.data(), to_say.size())));
    if ((login[1].revents & (POLLERR | POLLHUP)) != 0) return;
    if (login[0].revents == 0) continue;
    std::array<char, 1 << 16> bytes;
    const ssize_t size = read(STDIN_FILENO, bytes.data(), bytes.size());
    if (size <= 0) return;
    end = wall_seconds() + patience;
    std::string_view stream = heard.append(bytes.data(), size);
    while (const std::optional<StreamLine> line = take_line(stream)) {
      const std::vector<std::string>& words = line->words;
      if (words.empty()) to_say += "\n";  // each side then knows that the other is there
      if (line->is_datagram()) relay.deliver(words[1], line->text);
      if (line->is("peers")) relay.serve(words.at(1), {words.begin() + 2, words.end()});
    }
    heard.erase(0, heard.size() - stream.size());
  }
}

}  // namespace ising
