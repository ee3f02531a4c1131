#include "tests/support/sandbox.hpp"

#include <unistd.h>

#include <csignal>

#include "common/clocks.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "tests/support/processes.hpp"
#include "tests/support/testing.hpp"

namespace ising {

namespace fs = std::filesystem;

bool eventually(const std::function<bool()>& condition, double seconds) {
  const double deadline = wall_seconds() + seconds;
  while (!condition()) {
    if (wall_seconds() > deadline) return false;
    usleep(2000);
  }
  return true;
}

Sandbox::Sandbox(User user) {
  std::string name = "/tmp/ising-test.XXXXXX";  // short, for the sockets below it
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  root_ = name;
  home_ = root_ / "my home";
  base_.directory = home_;
  constexpr uid_t nobody = 65534;
  if (user == ordinary_user && geteuid() == 0) base_.user = nobody;
  for (const fs::path& directory : {root_, home_, root_ / "tmp", root_ / "pvm"}) {
    fs::create_directory(directory);
    if (base_.user && chown(directory.c_str(), nobody, nobody) != 0) {
      throw std::runtime_error("cannot give away " + directory.string());
    }
  }
  // Of the user's PVM, only the programs may serve. PVM_PATH keeps installed workers out of sight.
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string variable = split(*entry, '=').front();
    const bool is_of_batch_job = variable.starts_with("SLURM") || variable.starts_with("PBS_") ||
                                 variable.starts_with("LSB_") || variable == "PE_HOSTFILE" ||
                                 variable == "NSLOTS" || variable == "NCPUS";
    if (is_of_batch_job || (variable.starts_with("PVM") && variable != "PVM_ROOT"))
      set(variable, "");
  }
  set("ISING_SANDBOX", root_);
  set("HOME", home_);
  set("TMPDIR", root_ / "tmp");
  set("PVM_TMP", root_ / "pvm");
  set("PVM_RSH", "/bin/false");
  set("PVM_PATH", path("pvm3/bin"));
  set("PATH", pvm_commands().string() + ":" + std::getenv("PATH"));

  // An ordinary user may be unable to reach the build, so the sandbox gets its own copy.
  fs::create_directory(root_ / "lib");
  fs::copy(sibling_program("../lib/pvm-ising"), pvm_commands(),
           fs::copy_options::recursive | fs::copy_options::copy_symlinks);
  fs::create_directories(root_ / "share/pvm-ising");
  fs::copy(sibling_program("../share/pvm-ising/models"), root_ / "share/pvm-ising/models",
           fs::copy_options::recursive);
  program("ising-host");
  program("ising-worker");
}

Sandbox::~Sandbox() {
  if (daemon_) {
    daemon_->signal(SIGTERM);
    daemon_->let_go(5);
    daemon_.reset();  // which kills a pvmd that hangs on that signal
  }
  eventually([&] { return processes().empty(); });
  for (const pid_t process : processes()) {
    FAIL_CHECK("left behind: ", file_text("/proc/" + std::to_string(process) + "/stat"));
    kill(process, SIGKILL);
  }
  CHECK_MESSAGE(temporary_files().empty(), "left behind: ", shell_line(temporary_files()));
  std::error_code ignored;
  fs::remove_all(root_, ignored);
}

std::string Sandbox::read(const std::string& name) const { return file_text(path(name)); }

void Sandbox::write(const std::string& name, const std::string& text) const {
  std::ofstream(path(name)) << text;
}

void Sandbox::write_script(const std::string& name, const std::string& body) const {
  write(name, "#!/bin/sh\n" + body + "\n");
  fs::permissions(path(name), static_cast<fs::perms>(0755));
}

void Sandbox::set(const std::string& variable, const std::string& value) {
  base_.environment[variable] = value;
}

std::string Sandbox::program(const std::string& name) const {
  std::error_code error;
  fs::create_hard_link(sibling_program(name), path(name), error);
  if (error)
    fs::copy_file(sibling_program(name), path(name), fs::copy_options::skip_existing, error);
  return path(name);
}

Command Sandbox::command(Words words) const {
  Command command = base_;
  command.words = std::move(words);
  return command;
}

Command Sandbox::host(const Words& options) const {
  return command(Words{path("ising-host")} + options);
}

Outcome Sandbox::run(const Words& options) const {
  return Subprocess(host(options)).wait(time_limit);
}

Outcome Sandbox::shell(const std::string& line) const {
  return Subprocess(command({"sh", "-c", line})).wait(time_limit);
}

JsonReader Sandbox::summary(const Words& options) const {
  const Outcome outcome = run(options + Words{"--json", "-"});
  if (outcome.status != 0) throw std::runtime_error(shell_line(options) + ": " + outcome.errors);
  return JsonReader(outcome.output);
}

std::unique_ptr<Subprocess> Sandbox::start_sweeping(const Words& options) const {
  fs::remove(path("live.csv"));
  auto child = std::make_unique<Subprocess>(host(options + Words{"--series", "live.csv"}));
  const auto sweeping = [&] { return read("live.csv").find("\n1,") != std::string::npos; };
  eventually([&] { return sweeping() || !child->running(); });
  if (!sweeping()) throw std::runtime_error("the run did not get going: " + child->errors());
  return child;
}

void Sandbox::start_pvm(const Words& arguments) {
  if (!base_.user) set("PVM_ALLOW_ROOT", "1");
  daemon_ = std::make_unique<Subprocess>(command(Words{"pvmd"} + arguments));
  if (!eventually([&] { return pvm_is_up(); })) throw std::runtime_error(daemon_->errors());
}

bool Sandbox::pvm_is_up() const {
  return !file_text(root_ / "pvm" / ("pvmd." + std::to_string(base_.user.value_or(getuid()))))
              .empty();
}

std::string Sandbox::console(const std::string& commands) const {
  Subprocess console(command({"pvm"}));
  console.type(commands + "\n");
  return console.wait(time_limit).output;
}

std::vector<pid_t> Sandbox::processes(const std::string& name) const {
  return marked_processes("ISING_SANDBOX=" + root_.string(), name);
}

void Sandbox::signal_workers(int signal) const {
  for (const pid_t worker : processes("ising-worker")) kill(worker, signal);
}

std::vector<std::string> Sandbox::temporary_files() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(root_ / "tmp")) names.push_back(entry.path());
  return names;
}

}  // namespace ising
