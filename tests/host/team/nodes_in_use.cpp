#include "host/team/nodes_in_use.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

bool loss_gets_through() {
  VirtualMachine machine(local_cluster_plan(2));
  machine.enrol();
  const TeamSettings settings;
  NodesInUse nodes(machine, settings);
  Team team(settings, nullptr);
  team.hire({pvm::nodes().at(0)});
  pvm::kill(team[0].task);
  while (pvm::count_tasks(team[0].node) > 2) usleep(1000);  // this one and the hoster
  try {
    nodes.take_in(team, pvm::nodes().at(1), 100, [] {});
    return false;
  } catch (const WorkerLost&) {
    return true;
  }
}

}  // namespace

// In a process of its own, because a machine changes the environment for good.
TEST_CASE("a worker that is lost while a new node is taken in is not blamed on that node") {
  const Sandbox box;
  const pid_t child = fork();
  if (child == 0) {
    for (const auto& [name, value] : box.command({}).environment)
      value.empty() ? unsetenv(name.c_str()) : setenv(name.c_str(), value.c_str(), 1);
    alarm(time_limit);
    _exit(exit_status_of([] { return loss_gets_through() ? 0 : 1; }, ""));
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}
