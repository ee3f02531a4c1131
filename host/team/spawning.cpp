#include "host/team/spawning.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "common/clocks.hpp"
#include "host/cluster/upload.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// pvmd watches two descriptors for each task with select(), which takes 1024. The rest is for runs
// that spawn at the same moment.
constexpr int most_tasks = 460;

auto asking(const pvm::Node& node, auto call) {
  try {
    return call();
  } catch (const pvm::NodeGone& error) {
    throw WorkerLost("node " + node.name + ": " + error.what());
  } catch (const pvm::DaemonGone&) {
    throw;  // the host's own, and no fault of that node
  } catch (const pvm::Error& error) {
    throw pvm::Error("node " + node.name + ": " + error.what());
  }
}

}  // namespace

// An earlier team's workers may still be leaving. Of two runs that are in each other's way, the
// less patient one makes room.
void check_room_for_tasks(const pvm::Node& node, int more) {
  const double deadline = wall_seconds() + 1 + getpid() % 16 / 4.0;
  for (;; usleep(50'000)) {
    const int tasks = asking(node, [&] { return pvm::count_tasks(node); });
    if (tasks + more <= most_tasks) return;
    if (wall_seconds() < deadline) continue;
    throw NodeUnfit(
        node.name,
        fmt::format("node {}: its daemon has {} tasks, and cannot take {} more; use fewer "
                    "--workers, or a daemon of the run's own, with --hosts localhost",
                    node.name, tasks, more));
  }
}

// An uploaded worker comes first, since the node may also have one of another release.
std::vector<std::string> worker_programs(const std::string& chosen, const pvm::Node& node) {
  const std::string local = local_worker(chosen);
  if (local.empty()) return {chosen};
  std::vector<std::string> programs;
  if (node.daemon != pvm::own_daemon()) programs.push_back(uploaded_worker_name(!chosen.empty()));
  programs.push_back(local);
  if (chosen.empty()) programs.emplace_back("ising-worker");
  return programs;
}

pvm::Tid spawn_worker(const pvm::Node& node, std::vector<std::string>& programs) {
  for (std::string& program : programs) {
    if (const auto task = asking(node, [&] { return pvm::spawn(program, node.name); })) {
      std::swap(program, programs.front());
      return *task;
    }
  }
  const auto path = std::ranges::find(programs, '/', [](const std::string& p) { return p[0]; });
  const std::string& first = path != programs.end() ? *path : programs.front();
  if (std::error_code error; first.starts_with('/') && fs::is_regular_file(first, error) &&
                             access(first.c_str(), X_OK) != 0) {
    throw NodeUnfit(node.name, fmt::format("node {}: the worker lacks its run bit; run chmod +x {}",
                                           node.name, printable(shell_line({first}))));
  }
  throw NodeUnfit(
      node.name,
      fmt::format("node {} has no {}{} that it may run; copy the worker there, give it its run bit "
                  "(chmod +x), and name its place with ep= in the hostfile or "
                  "with --worker",
                  node.name,
                  std::ranges::count(programs, "ising-worker") > 0 && first != "ising-worker"
                      ? "ising-worker on its ep= path, and no "
                      : "program ",
                  printable(first)));
}

}  // namespace ising
