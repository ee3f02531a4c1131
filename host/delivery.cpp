#include "host/delivery.hpp"

#include <unistd.h>

#include <cerrno>

#include "host/support/one_writer.hpp"

namespace ising {

void print_report(const Settings& settings, const std::string& text) {
  if (settings.outputs.json == "-") return;
  const bool taken = std::ranges::any_of(files_to_write(settings), [](const auto& file) {
    return is_open_as(file.second, STDOUT_FILENO);
  });
  if (taken) {
    std::fputs(text.c_str(), stderr);
  } else {
    write_file("-", text);
  }
}

void say_how_to_resume(const Settings& settings, const std::string& file) {
  if (file.empty()) return;
  std::vector<std::string> words{program_invocation_name, "--resume", file};
  const auto add = [&](const char* option, const std::string& value) {
    if (!value.empty()) words.insert(words.end(), {option, value});
  };
  add("--hostfile", settings.machine.hostfile);
  add("--master", settings.machine.master);
  add("--local-cluster",
      settings.machine.local_cluster > 0 ? std::to_string(settings.machine.local_cluster) : "");
  add("--worker", settings.team.program);
  add("--json", settings.outputs.json);
  add("--table", settings.outputs.table);
  add("--balance-log", settings.outputs.balance_log);
  add("--trace", settings.outputs.trace);
  add("--snapshot", settings.outputs.snapshot);
  say("to go on, run: " + shell_line(words));
}

}  // namespace ising
