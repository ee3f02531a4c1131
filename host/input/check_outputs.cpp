#include "host/input/check_outputs.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

#include "host/input/options.hpp"
#include "host/support/files.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// Why `file` cannot be written, with the cure; empty if it can. The name itself is never tried,
// since another run may be writing and renaming it at this moment.
std::string obstacle(const fs::path& file) {
  std::error_code error;
  if (fs::is_directory(file, error)) return "is a directory; add a file name";
  const fs::path directory = file.has_parent_path() ? file.parent_path() : ".";
  const fs::file_status status = fs::status(directory, error);
  if (fs::status_known(status) && !fs::is_directory(status)) {
    const bool has_variable = directory.string().find('$') != std::string::npos;
    return fmt::format("there is no directory {}; {}", printable(directory.string()),
                       has_variable ? "variables are not expanded here, so write the path out"
                                    : "create it first");
  }
  if (access(file.c_str(), W_OK) == 0) return "";
  // Some file systems, such as /proc, refuse a new file whatever access() says of the directory.
  if (const int trial = errno == ENOENT ? open_nameless(destination(file).parent_path()) : -1;
      trial >= 0) {
    close(trial);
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
  if (has_content(name) && !is_resumed && !settings.saving.overwrite) {
    return "exists already; go on from it with --continue or --resume, choose another name, or add "
           "--overwrite";
  }
  return obstacle(name + ".partial");
}

// An output may have standard output to itself. Messages would damage all but the JSON, which is
// written in one piece.
std::string stream_obstacle(const std::string& option, const std::string& name, bool json_has_it) {
  const bool is_output = is_open_as(name, STDOUT_FILENO);
  if (name == "-") return "only --json can be -; name a file, or /dev/stdout";
  if (is_open_as(name, STDERR_FILENO) && !(is_output && option == "--json"))
    return "is also standard error; send the messages elsewhere, or name another file";
  if (is_output && option == "--checkpoint") return "is also standard output; name another file";
  return is_output && json_has_it ? "is also where --json - goes; give each its own" : "";
}

// Whether `other` would be replaced by one of the files that the points have in place of `name`.
bool is_of_a_point(const Settings& settings, const std::string& name, const std::string& other) {
  const fs::path place = destination(other);
  for (std::int64_t point = 0; point < settings.points(); ++point) {
    const fs::path own = labelled(name, settings.label(point));
    if (own.filename() == place.filename() && same_file(own, place)) return true;
  }
  return false;
}

}  // namespace

NamedFiles files_to_write(const Settings& settings) {
  NamedFiles files{{"--checkpoint", settings.saving.checkpoint}};
  for (const Option* option : all_options()) {
    if (option->output != nullptr)
      files.emplace_back(std::string("--") + option->name, settings.outputs.*option->output);
  }
  std::erase_if(files, [](const auto& file) {
    return file.second.empty() || (file.first == "--json" && file.second == "-");
  });
  return files;
}

void check_outputs(Settings& settings, Faults& faults) {
  NamedFiles taken{
      {"--config", settings.config},
      {"--model", settings.model_place.starts_with('/') ? settings.model_place : ""},
      {"--hostfile", settings.machine.hostfile},
      {"--worker",
       settings.team.program.find('/') == std::string::npos ? "" : settings.team.program},
      {"--start", settings.resume.empty() ? settings.physics.picture : ""},
      {"--resume", settings.resume}};
  for (const auto& [option, name] : files_to_write(settings)) {
    const bool is_checkpoint = option == "--checkpoint";
    std::string fault = stream_obstacle(option, name, settings.outputs.json == "-");
    const bool is_stdout = is_open_as(name, STDOUT_FILENO);
    if (is_stdout) settings.outputs.takes_stdout = true;
    if (!is_stdout && !is_checkpoint) settings.outputs.only_stdout = false;
    if (fault.empty() && !is_stdout)
      fault = is_checkpoint ? checkpoint_obstacle(settings) : obstacle(name);
    for (const auto& [other_option, other] : taken) {
      if (other.empty() || !same_file(name, other) || (is_checkpoint && other_option == "--resume"))
        continue;
      fault = fmt::format("is also the file of {}; give each its own", other_option);
    }
    if (settings.has_many_runs() && (option == "--series" || option == "--snapshot")) {
      if (std::error_code error; is_stdout || fs::is_other(name, error))
        fault = "each run gets a file of its own, named after this one; name a plain file";
      for (const NamedFiles& some : {taken, files_to_write(settings)}) {
        for (const auto& [other_option, other] : some) {
          if (!other.empty() && is_of_a_point(settings, name, other))
            fault =
                fmt::format("one run's file would replace that of {}; rename one", other_option);
        }
      }
    }
    if (!fault.empty()) faults.push_back(fmt::format("{} {}: {}", option, printable(name), fault));
    taken.emplace_back(option, name);
    if (is_checkpoint)
      taken.emplace_back("--checkpoint, while that is written",
                         destination(name).string() + ".partial");
  }
}

}  // namespace ising
