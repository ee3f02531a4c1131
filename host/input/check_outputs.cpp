// The names of the files to write, tried before anything starts.
#include "host/input/settings.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

bool same_file(const fs::path& a, const fs::path& b) {
  std::error_code error;
  if (fs::exists(a, error)) return fs::is_regular_file(a, error) && fs::equivalent(a, b, error);
  return fs::weakly_canonical(fs::absolute(a), error) ==
         fs::weakly_canonical(fs::absolute(b), error);
}

// Why `file` cannot be written, with the cure; empty if it can.
std::string obstacle(const fs::path& file) {
  std::error_code error;
  const fs::file_status status = fs::status(file, error);
  if (fs::is_directory(status)) return "is a directory; add a file name";
  const bool is_new = status.type() == fs::file_type::not_found;
  const fs::path directory = file.has_parent_path() ? file.parent_path() : ".";
  if (is_new && !fs::is_directory(directory, error)) {
    return fmt::format("there is no directory {}; create it first", printable(directory.string()));
  }
  // Some file systems, such as /proc, refuse a new file whatever access() says.
  if (is_new && !fs::is_symlink(file, error)) {
    if (std::FILE* trial = std::fopen(file.c_str(), "wx")) {
      std::fclose(trial);
      fs::remove(file, error);
      return "";
    }
  } else if (access((is_new ? directory : file).c_str(), W_OK) == 0) {
    return "";
  }
  return fmt::format("cannot be written ({}); choose another place", std::strerror(errno));
}

// A checkpoint is written beside its file, and then takes its place.
std::string checkpoint_obstacle(const Settings& settings) {
  const std::string& name = settings.saving.checkpoint;
  std::error_code error;
  if (fs::exists(name, error) && !fs::is_regular_file(name, error))
    return "is not a plain file; name one";
  const bool is_resumed = !settings.resume.empty() && same_file(name, settings.resume);
  if (fs::exists(name, error) && fs::file_size(name, error) > 0 && !is_resumed &&
      !settings.saving.overwrite) {
    return "exists already; go on from it with --resume, choose another name, or add --overwrite";
  }
  return obstacle(name + ".partial");
}

}  // namespace

void check_outputs(const Settings& settings, Faults& faults) {
  using Files = std::vector<std::pair<std::string, std::string>>;
  const OutputSettings& outputs = settings.outputs;
  Files taken{{"--config", settings.config},
              {"--hostfile", settings.machine.hostfile},
              {"--resume", settings.resume}};
  for (const auto& [option, name] : Files{{"--checkpoint", settings.saving.checkpoint},
                                          {"--json", outputs.json == "-" ? "" : outputs.json},
                                          {"--series", outputs.series},
                                          {"--balance-log", outputs.balance_log},
                                          {"--trace", outputs.trace},
                                          {"--snapshot", outputs.snapshot}}) {
    if (name.empty()) continue;
    const bool is_checkpoint = option == "--checkpoint";
    std::string fault = is_checkpoint ? checkpoint_obstacle(settings) : obstacle(name);
    if (name == "-") fault = "only --json can go to standard output; name a file";
    for (const auto& [other_option, other] : taken) {
      if (other.empty() || !same_file(name, other) || (is_checkpoint && other_option == "--resume"))
        continue;
      fault = fmt::format("is also the file of {}; give each its own", other_option);
    }
    if (!fault.empty()) faults.push_back(fmt::format("{} {}: {}", option, printable(name), fault));
    taken.emplace_back(option, name);
  }
}

}  // namespace ising
