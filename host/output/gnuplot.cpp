#include "host/output/gnuplot.hpp"

#include <fcntl.h>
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

[[noreturn]] void cannot_talk() {
  throw std::runtime_error(fmt::format("cannot talk to gnuplot: {}", std::strerror(errno)));
}

std::string all_of(int descriptor) {
  lseek(descriptor, 0, SEEK_SET);
  std::string text;
  std::array<char, 4096> piece{};
  for (ssize_t count = 0; (count = read(descriptor, piece.data(), piece.size())) > 0;)
    text.append(piece.data(), count);
  return text;
}

// Unlike a pipe, it takes any amount without a reader.
class MemoryFile {
 public:
  explicit MemoryFile(const std::string& text = "")
      : descriptor_(memfd_create("plot", MFD_CLOEXEC)) {
    if (ftruncate(descriptor_, std::ssize(text)) != 0 ||
        pwrite(descriptor_, text.data(), text.size(), 0) != std::ssize(text))
      cannot_talk();
  }
  ~MemoryFile() { close(descriptor_); }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  int descriptor() const { return descriptor_; }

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

// gnuplot ignores its write errors, so the picture comes through a pipe, which has no size limit.
std::string drawn_by_gnuplot(const std::string& name, Inches size, const std::string& script) {
  const MemoryFile input(preamble(name, size) + script);
  const MemoryFile errors;
  std::array<int, 2> output{};
  if (pipe2(output.data(), O_CLOEXEC) != 0) cannot_talk();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int number = 0; const int stream : {input.descriptor(), output[1], errors.descriptor()})
    posix_spawn_file_actions_adddup2(&actions, stream, number++);
  std::vector<std::string> words{"gnuplot", "--default-settings"};
  std::signal(SIGCHLD, SIG_DFL);  // or there would be no status to wait for
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, "gnuplot", &actions, nullptr, argument_vector(words).data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(output[1]);
  std::string picture = all_of(output[0]);
  close(output[0]);
  if (error != 0) {
    throw std::runtime_error(
        fmt::format("gnuplot cannot be started ({}); install it, as with: apt install gnuplot-nox",
                    std::strerror(error)));
  }
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status == 0 && !picture.empty()) return picture;
  const std::vector<std::string> complaints = split(trimmed(all_of(errors.descriptor())), '\n');
  throw std::runtime_error(
      fmt::format("gnuplot has failed ({}); try another format, or gnuplot 5 with cairo",
                  printable(complaints.empty() ? "" : trimmed(complaints.back()))));
}

}  // namespace ising
