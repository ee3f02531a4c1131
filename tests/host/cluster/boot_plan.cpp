#include "host/cluster/boot_plan.hpp"

#include "tests/support/testing.hpp"

using namespace ising;
using doctest::Contains;

namespace {

// This computer is "desk", which Debian's /etc/hosts puts on 127.0.1.1. Nothing is really resolved.
BootPlan plan(const std::string& text, const std::string& master = "",
              std::optional<Network> network = Network::direct) {
  MachineSettings settings;
  settings.master = master;
  settings.network = network;
  const std::map<std::string, Address> names{{"desk", {0x7f000101, true}},
                                             {"desk.org", {0x7f000101, true}},
                                             {"desk.lan", {0x0a000001, true}},
                                             {"far", {0x0a000002, false, 0x0a000001}},
                                             {"far.lan", {0x0a000002, false, 0x0a000001}},
                                             {"127.0.0.1", {0x7f000001, true}},
                                             {"127.0.0.2", {0x7f000002, true}},
                                             {"10.0.0.1", {0x0a000001, true}},
                                             {"127.0.0.3", {0x7f000003, true}}};
  Faults faults;
  return plan_boot(parse_hostfile(text, "f", faults), settings, "desk",
                   [&](const std::string& name) {
                     if (name.starts_with("127.") && !names.contains(name)) return resolve(name);
                     return names.contains(name) ? std::optional(names.at(name)) : std::nullopt;
                   },
                   {{"alias", {"far"}},
                    {"me", {"desk.lan"}},
                    {"inner", {"unknown", "far"}},
                    {"tunnel", {"127.0.0.1", "", true}}});
}

}  // namespace

TEST_CASE("a hostfile with nothing but this computer boots on loopback, with its options") {
  for (const char* text :
       {"* sp=5", "localhost sp=5", "desk sp=5", "desk.lan sp=5\nlocalhost sp=5"}) {
    CHECK(plan(text).master.line() == "127.0.0.1 sp=5");
    CHECK(plan(text).others.empty());
  }
}

TEST_CASE("the master is the line that names this computer, wherever it stands") {
  const BootPlan found = plan("* wd=/x\nfar\ndesk.lan sp=9\n&$spare");
  CHECK(found.hostfile_text() == "&desk.lan sp=9 wd=/x\n&far wd=/x\n&$spare wd=/x\n* wd=/x\n");
  CHECK_FALSE(found.all_on_this_computer);
  CHECK(plan("far\nlocalhost sp=9", "desk.lan").master.line() == "desk.lan sp=9");
}

TEST_CASE("a loopback cluster's first address is its master") {
  CHECK(plan("127.0.0.2\n127.0.0.3").master.name == "127.0.0.2");
  CHECK(plan("127.0.0.2\n127.0.0.3", "127.0.0.3").others.at(0).name == "127.0.0.2");
  CHECK(plan("localhost\n127.0.0.3").master.name == "127.0.0.2");
}

TEST_CASE("each trap of naming has its cure") {
  CHECK_THROWS_WITH(plan("desk\nfar", "desk"), Contains("give --master this computer's name"));
  CHECK_THROWS_WITH(plan("127.0.0.3", "127.0.0.1"), Contains("give --master 127.0.0.2"));
  CHECK_THROWS_WITH(plan("desk.lan\nfra"), Contains("node fra: the name fra does not resolve"));
  CHECK_THROWS_WITH(plan("desk.lan\nfar\nfar.lan"), Contains("far and far.lan are one computer"));
  CHECK_THROWS_WITH(plan("desk.lan", "far"), Contains("not this computer's"));
  CHECK_THROWS_WITH(plan("desk sp=1\nlocalhost sp=2"), Contains("both this computer"));
}

TEST_CASE("the master takes the address from which it reaches the nodes, whatever its name has") {
  for (const char* text : {"far", "desk\nfar", "localhost\nalias", "inner"})
    CHECK_MESSAGE(plan(text).master.line_for_pvmd() == "desk ip=10.0.0.1", text);
  for (const char* text : {"desk.org\nfar", "far\ndesk.org"}) {
    CHECK(plan(text).master.line_for_pvmd() == "desk.org ip=10.0.0.1");
    CHECK(plan(text).others.size() == 1);
  }
  CHECK(plan("* slots=3\nfar").master.slots == 3);
}

TEST_CASE("an alias keeps its name for ssh, and gives PVM its address or has the node tell it") {
  const BootPlan found = plan("me\nalias\ninner\ntunnel");
  CHECK(found.master.line_for_pvmd() == "me ip=10.0.0.1");
  CHECK(found.others.at(0).address() == "alias");
  CHECK(found.others.at(0).line_for_pvmd() == "alias ip=10.0.0.2");
  for (const int i : {1, 2}) CHECK(found.others.at(i).found_address == NodeEntry::ask_the_node);
}

TEST_CASE("by default no daemon has an address beyond loopback, whatever the nodes are called") {
  for (const char* text : {"far", "desk.lan\nfar", "alias\ninner\ntunnel", "&far", "&127.0.0.3",
                           "127.0.0.2\n127.0.0.3", "127.0.0.3\nfar"}) {
    INFO(std::string(text));
    const BootPlan found = plan(text, "", std::nullopt);
    CHECK((found.network == Network::direct) == std::string(text).ends_with("127.0.0.3"));
    for (const std::string& line : split(trimmed(found.hostfile_text()), '\n')) {
      if (found.network == Network::ssh) CHECK_MENTIONS(line, " ip=127.");
      if (found.network == Network::direct) CHECK((line.starts_with("&127.") || line == "*"));
    }
  }
  CHECK_THROWS_WITH(plan("far\nfra", "", std::nullopt), Contains("does not resolve"));
  CHECK_THROWS_WITH(plan("far so=ms", "", std::nullopt), Contains("give --network direct"));
}
