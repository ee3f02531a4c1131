// Whole runs with --network ssh, on nodes that have no network at all, and --console. tests/room.sh
// has real logins and firewalls.
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Words on_islands() { return words("--hosts 127.0.0.[2-4] --network ssh"); }

// Of the process's whole network, with the loopback addresses left out.
std::string sockets_beyond_loopback(const Sandbox& box, pid_t process) {
  return box
      .shell("cd /proc/" + std::to_string(process) +
             R"(/net && cat udp tcp udp6 tcp6 | awk '/^ *[0-9]+:/ && $2 !~ /^......7F:/')")
      .output;
}

}  // namespace

TEST_CASE("through the logins alone, stripes, resizes, clusters and saves give the same bits") {
  Sandbox box(Sandbox::ordinary_user);
  if (!provide_islands(box)) return;
  for (const std::string upload : {"auto", "always"}) {
    const Words job =
        words("--size 3000x90 --sweeps 20 --start hot --update swendsen-wang --local-sweeps 1");
    const JsonReader far = box.summary(
        job + on_islands() +
        words("--resize-at 9:1,1,1,1,1,85 --snapshot far.pbm --overwrite --upload " + upload));
    CHECK(nodes_of(far) == "223344");
    CHECK(far.text("parameters/network") == "ssh");
    box.summary(job + words("--workers 1 --snapshot near.pbm --overwrite"));
    CHECK((box.read("far.pbm") == box.read("near.pbm")));
  }
  const Outcome direct = box.run(words("--hosts 127.0.0.[2-3] --network direct --boot-timeout 1"));
  CHECK(direct.status == 1);
  CHECK_MENTIONS(direct.errors, "the master cannot reach it");
}

TEST_CASE("two runs share a computer, with two nodes each, and listen only on its loopback") {
  Sandbox box;
  if (!provide_islands(box)) return;
  Subprocess island(box.command({box.path("island-rsh"), "held"}));
  island.type("echo up\n");
  REQUIRE(eventually([&] { return !output_so_far(island).empty(); }));
  box.write_script(
      "rsh", "exec nsenter --preserve-credentials -U -n -t " + std::to_string(island.id()) + " sh");
  box.set("PVM_RSH", box.path("rsh"));
  const auto first =
      box.start_sweeping(on_islands() + words("--size 64 --sweeps 1e15 --balance off"));
  CHECK(box.processes("ising-relay").size() == 2);
  CHECK(sockets_beyond_loopback(box, island.id()) == "");
  CHECK(box.summary(on_islands() + words("--size 16 --start hot --sweeps 100 --balance off"))
            .number("final/energy") == -404);
  CHECK(first->errors().find("rolling back") == std::string::npos);
}

TEST_CASE("--console has conf, add, delete, spawn and ps, and halts the machine when it ends") {
  for (const std::string nodes : {"--local-cluster 2", "--hostfile hosts --network ssh"}) {
    Sandbox box(Sandbox::ordinary_user);
    if (!provide_islands(box)) return;
    box.write("hosts", "127.0.0.2\n127.0.0.3\n&127.0.0.4\n");
    Subprocess host(box.host(words("--console " + nodes)));
    // The console loses a line that reaches it together with another, so each waits for its prompt.
    const auto enter = [&](const std::string& line) {
      REQUIRE(eventually([&] { return output_so_far(host).ends_with("pvm> "); }));
      const std::size_t seen = host.output().size();
      host.type(line + "\n");
      REQUIRE(
          eventually([&] { return output_so_far(host).find("pvm> ", seen) != std::string::npos; }));
      return host.output().substr(seen);
    };
    CHECK_MENTIONS(enter("add 127.0.0.4"), "1 successful");
    CHECK_MENTIONS(enter("add 127.0.0.4"), "Duplicate host");
    CHECK_MENTIONS(enter("delete 127.0.0.3"), "1 successful");
    CHECK(eventually([&] { return enter("conf").find("2 hosts") != std::string::npos; }));
    enter("reset");
    CHECK_MENTIONS(enter("spawn -. ising-host --size 64 --sweeps 1e15 --series s.csv"),
                   "1 successful");
    REQUIRE(eventually([&] { return box.read("s.csv").size() > 100; }));
    CHECK(std::ranges::count(words(enter("ps -a")), "127.0.0.4") == 1);
    host.type(nodes.starts_with("--local") ? "quit\n" : "halt\n");
    CHECK(host.wait(time_limit).status == 0);
    CHECK(host.errors() == "");
    CHECK(eventually([&] { return box.processes().empty(); }));
  }
  CHECK(Sandbox().run({"--console"}).status == 2);
}
