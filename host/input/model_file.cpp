#include "host/input/model_file.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <regex>

#include "host/physics/users_theory.hpp"
#include "host/support/files.hpp"
#include "host/support/output_file.hpp"
#include "host/support/subprocess.hpp"
#include "host/support/text_file.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

bool names_example(const std::string& name) {
  return name.find_first_of("./") == std::string::npos;
}

// The rule for make that the compiler prints has a backslash before each blank or # in a name.
std::uint32_t checksum_of_sources(const std::string& rule, const fs::path& folder) {
  Extent all;
  const std::regex word(R"((\\[ #]|\S)+)");
  for (std::sregex_iterator one(rule.begin(), rule.end(), word), end; one != end; ++one) {
    const fs::path file = std::regex_replace(one->str(), std::regex(R"(\\([ #])|\$(\$))"), "$1$2");
    if (same_file(file, folder / "model.h") || same_file(file.parent_path(), folder / "engine"))
      continue;
    std::string text = file_text(file);
    std::erase(text, '\r');
    if (!text.empty()) all.add(text);
  }
  return static_cast<std::uint32_t>(all.checksum);
}

}  // namespace

// The flags keep the arithmetic exactly as it is written. The maths library is left out, so that a
// function which model.h lacks is an error here, and not a different bit on some node.
ModelFile compile_model(const std::string& file, const std::string& name,
                        std::optional<std::uint32_t> checksum) {
  const fs::path folder = fs::weakly_canonical(sibling_program("../share/pvm-ising/models"));
  const fs::path source = names_example(file)
                              ? folder / (file + ".c")
                              : fs::path(file.starts_with('@') ? "./" + file : file);
  if (!is_plain_file(source)) {
    throw BadValue(
        fmt::format("there is no such file; give a C file with its ending, or one of the examples "
                    "in {}: ising3d, "
                    "potts, xy, u1, heat",
                    printable(folder.string())));
  }
  static const std::string output =
      fmt::format("/proc/{}/fd/{}", getpid(), memfd_create("model", MFD_CLOEXEC));
  const Words flags = words(
      "-std=gnu11 -O3 -fno-fast-math -ffp-contract=off -fno-math-errno -fno-trapping-math "
      "-fsigned-char "
      "-fPIC -shared -fvisibility=hidden -Wl,--no-undefined -Wall "
      "-Werror=implicit-function-declaration "
      "-Werror=return-type -MMD -MT model -MF -");
  // If the host is killed, `timeout` gets SIGTERM and passes it to all the compiler's processes,
  // which then remove their temporary files.
  const Words compiler = words("timeout 0 " + environment("CC", "cc"));
  const Outcome outcome =
      Subprocess({.words = compiler + flags +
                           Words{"-I", folder, "-include", folder / "model.h", "-include", source,
                                 folder / "engine/walk.c", "-o", output},
                  .place = Command::own_group})
          .wait(HUGE_VAL);
  require(outcome.status != 127,
          "there is no C compiler on this computer; install gcc, or name one in CC");
  if (outcome.status != 0) {
    constexpr std::size_t most_bytes = 3000;  // later errors mostly follow from the first
    throw BadValue(
        fmt::format("{}\n{}",
                    outcome.errors.find("undefined reference") == std::string::npos
                        ? "it does not compile:"
                        : "it lacks a function; define that, or use those that model.h has in "
                          "place of <math.h>:",
                    trimmed(outcome.errors.substr(0, outcome.errors.find('\n', most_bytes)))));
  }
  std::fputs(outcome.errors.c_str(), stderr);
  const std::uint32_t own = checksum_of_sources(outcome.output, folder);
  require(checksum.value_or(own) == own,
          "the model is not the one that the checkpoint was made with, or has been edited since; "
          "give that one with --model, or start a new run");
  const std::string code = file_text(output);
  return {names_example(file) ? file : fs::canonical(source).string(), own,
          users_theory(name, {code.begin(), code.end()})};
}

bool is_own_model(const std::string& place) {
  struct stat status {};
  return names_example(place) || (stat(place.c_str(), &status) == 0 && status.st_uid == getuid() &&
                                  fs::canonical(place) == place);
}

}  // namespace ising
