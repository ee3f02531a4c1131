// A private place for whole runs: its own PVM_TMP, TMPDIR and HOME, and a working directory with
// spaces in its name. When a test ends, a process or a temporary file still there fails it.
#pragma once

#include <functional>
#include <memory>

#include "host/support/subprocess.hpp"
#include "paper-figures/csv.hpp"
#include "paper-figures/json_reader.hpp"

namespace ising {

constexpr double time_limit = 120;  // seconds, for any one run or wait

// The start of a command. LeakSanitizer cannot work in a process that is traced.
inline const std::string strace = "strace -E LSAN_OPTIONS=detect_leaks=0 ";

// Whether `condition` came true in time.
bool eventually(const std::function<bool()>& condition, double seconds = 30);

inline const std::string& output_so_far(Subprocess& child) {
  child.listen(0);
  return child.output();
}

class Sandbox {
 public:
  enum User { this_user, ordinary_user };  // they differ only if the tests run as root

  explicit Sandbox(User user = this_user);
  ~Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;

  std::filesystem::path path(const std::string& name) const { return home_ / name; }
  std::string read(const std::string& name) const;
  std::vector<CsvRow> csv(const std::string& name) const { return parse_csv(read(name)); }
  void write(const std::string& name, const std::string& text) const;
  void write_script(const std::string& name, const std::string& body) const;
  void set(const std::string& variable, const std::string& value);

  // Where the host finds `pvm` and `pvmd`.
  std::filesystem::path pvm_commands() const { return root_ / "lib/pvm-ising"; }

  // A copy of a built program, in the working directory.
  std::string program(const std::string& name) const;
  Command command(Words words) const;
  Command host(const Words& options) const;

  Outcome run(const Words& options) const;
  Outcome shell(const std::string& line) const;

  // Of a run that must finish.
  JsonReader summary(const Words& options) const;

  // Starts a run, and returns once it has written some of "live.csv", its series.
  std::unique_ptr<Subprocess> start_sweeping(const Words& options) const;

  // Starts the user's own pvmd, for runs to join. It is halted with the sandbox.
  void start_pvm(const Words& arguments = {"-n127.0.0.1"});
  bool pvm_is_up() const;
  std::string console(const std::string& commands) const;

  // The live processes started from here; with a name, only those so called.
  std::vector<pid_t> processes(const std::string& name = "") const;
  void signal_workers(int signal) const;
  std::vector<std::string> temporary_files() const;

 private:
  std::filesystem::path root_;
  std::filesystem::path home_;
  Command base_;
  std::unique_ptr<Subprocess> daemon_;
};

}  // namespace ising
