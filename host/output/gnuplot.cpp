#include "host/output/gnuplot.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <stdexcept>

#include "host/support/values.hpp"

namespace ising {
namespace {

// Unlike a pipe, it takes any amount without a reader.
class MemoryFile {
 public:
  explicit MemoryFile(const std::string& text = "")
      : descriptor_(memfd_create("plot", MFD_CLOEXEC)) {
    if (pwrite(descriptor_, text.data(), text.size(), 0) != std::ssize(text))
      throw std::runtime_error(fmt::format("cannot talk to gnuplot: {}", std::strerror(errno)));
  }
  ~MemoryFile() { close(descriptor_); }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  int descriptor() const { return descriptor_; }
  std::string text() const {
    std::string text(std::max<off_t>(0, lseek(descriptor_, 0, SEEK_END)), '\0');
    text.resize(std::max<ssize_t>(0, pread(descriptor_, text.data(), text.size(), 0)));
    return text;
  }

 private:
  int descriptor_;
};

// The three formats measure their letters, lines and symbols differently. These factors make them
// alike.
std::string preamble(const std::string& name, Inches size) {
  const auto terminal = [&](const char* kind, double per_inch, const char* scales, double symbol) {
    return fmt::format(
        "set encoding utf8\nset terminal {} size {:g},{:g} font 'sans,12' background 'white' "
        "{}\nsymbol = {}\n",
        kind, per_inch * size.width, per_inch * size.height, scales, symbol);
  };
  if (name.ends_with(".pdf")) return terminal("pdfcairo", 1, "fontscale 0.54", 0.9);
  if (name.ends_with(".svg")) return terminal("svg", 100, "", 0.8);
  return terminal("pngcairo", 150, "fontscale 1.12 linewidth 1.5", 1.6);
}

}  // namespace

std::string drawn_by_gnuplot(const std::string& name, Inches size, const std::string& script) {
  const std::array<MemoryFile, 3> streams{MemoryFile(preamble(name, size) + script), MemoryFile(),
                                          MemoryFile()};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int number = 0; const MemoryFile& stream : streams)
    posix_spawn_file_actions_adddup2(&actions, stream.descriptor(), number++);
  std::vector<std::string> words{"gnuplot", "--default-settings"};
  std::signal(SIGCHLD, SIG_DFL);  // or there would be no status to wait for
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, "gnuplot", &actions, nullptr, argument_vector(words).data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw std::runtime_error(
        fmt::format("gnuplot cannot be started ({}); install it, as with: apt install gnuplot-nox",
                    std::strerror(error)));
  }
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  std::string picture = streams[1].text();
  if (status == 0 && !picture.empty()) return picture;
  const std::vector<std::string> complaints = split(trimmed(streams[2].text()), '\n');
  throw std::runtime_error(
      fmt::format("gnuplot has failed ({}); try another format, or gnuplot 5 with cairo",
                  printable(complaints.empty() ? "" : trimmed(complaints.back()))));
}

}  // namespace ising
