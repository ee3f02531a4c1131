#include "host/cluster/hostfile.hpp"

#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Hostfile parsed(const std::string& text) {
  Faults faults;
  Hostfile hostfile = parse_hostfile(text, "f", faults);
  refuse_if_any(faults);
  return hostfile;
}

}  // namespace

TEST_CASE("a * line replaces the defaults, and a host's own options win") {
  const Hostfile hostfile = parsed("a\n* sp=5 lo=me\nb sp=7\n* wd=/tmp\nc\n");
  CHECK(hostfile.nodes.at(0).line() == "a");
  CHECK(hostfile.nodes.at(1).line() == "b lo=me sp=7");
  CHECK(hostfile.nodes.at(2).line() == "c wd=/tmp");
  CHECK(hostfile.defaults == NodeOptions{{"wd", "/tmp"}});
}

TEST_CASE("every option of pvmd is kept, and & and $ combine in any way") {
  const std::string line = "a bx=/b dx=$PVM_ROOT/pvmd ep=/x:$HOME/y id=v ip=b lo=me so=ms wd=/w";
  CHECK(parsed(line).nodes.at(0).line() == line);
  for (const std::string marks : {"&$", "$&", "& $ "}) {
    CHECK(parsed(marks + "a").nodes.at(0) == NodeEntry{"a", {}, false, true});
  }
}

TEST_CASE("a host gets one daemon, and a slot for each time that it is listed, or as slots= says") {
  std::vector<std::optional<int>> slots;
  const Hostfile hostfile = parsed("n1\nn1\nn2\nN1\nn3 slots=4\nn3\n* slots=0\nn4");
  for (const NodeEntry& node : hostfile.nodes) slots.push_back(node.slots);
  CHECK(slots == std::vector<std::optional<int>>{3, std::nullopt, 5, 0});
}

TEST_CASE("--hosts and hostfiles take login names and ranges alike") {
  const Hostfile hosts = parse_hosts("a,me@b,n[08-10,7],r[1-2]c[1-2]");
  std::string lines;
  for (const NodeEntry& node : hosts.nodes) lines += node.line() + ";";
  CHECK(lines == "a;b lo=me;n08;n09;n10;n7;r1c1;r1c2;r2c1;r2c2;");
  CHECK(parsed("a\nme@b\nn[08-10,7]\nr[1-2]c[1-2]") == hosts);
  CHECK(parse_hosts("n[1-1024]").nodes.size() == 1024);
}

TEST_CASE("a login ends at the last @, and slots may follow a colon") {
  const Hostfile hosts = parse_hosts("me@ad.example.org@desk01:2,n[1-2]:3,n2:1,n2");
  CHECK(hosts.nodes == std::vector<NodeEntry>{
                           {.name = "desk01", .options = {{"lo", "me@ad.example.org"}}, .slots = 2},
                           {.name = "n1", .slots = 3},
                           {.name = "n2", .slots = 5}});
  CHECK(parsed("me@ad.example.org@desk01:2\nn[1-2]:3\nn2:1\nn2") == hosts);
  CHECK(parsed("desk01 lo=me@ad.example.org slots=2").nodes.at(0) == hosts.nodes.at(0));
  CHECK(parsed("* slots=8\na:2").nodes.at(0).slots == 2);
}

TEST_CASE("a list of hosts that is too long or not plain is refused at once") {
  for (const char* bad : {"",
                          "a,",
                          "n[1-1025]",
                          "n[0-999999999]",
                          "n[1-99][1-99]",
                          "a[1-1000],b[1-25]",
                          "n[3-1]",
                          "n[]",
                          "n[1",
                          "n]",
                          "n[a-c]",
                          "-oX",
                          "a b",
                          "a;b",
                          "$(x)",
                          "-x@a",
                          "@a",
                          "a@",
                          "a:",
                          "a:b",
                          "a:2:3",
                          ":2",
                          "::1",
                          "*"})
    CHECK_THROWS_AS_MESSAGE(parse_hosts(bad), BadValue, bad);
}

TEST_CASE("a bad hostfile line is refused with its file, line and cure") {
  for (const auto& one :
       std::map<std::string, std::string>{{"b sp=fast", "whole number"},
                                          {"b sp=0", "from 1"},
                                          {"b sp=1 sp=2", "keep one"},
                                          {"b cpus=4", "no option"},
                                          {"b slots=many", "whole number"},
                                          {"b:2 slots=3", "keep one"},
                                          {"b:2222", "a port goes into ~/.ssh/config"},
                                          {"b[1-", "not closed"},
                                          {"b[1-2000]", "the limit is 1024"},
                                          {"b c", "one host to a line"},
                                          {"b ep=", "no value"},
                                          {"b ep=\"/my", "no quotes"},
                                          {"b so=yes", "pw, ms"},
                                          {"a sp=5", "other options at hosts:1"},
                                          {"&", "plain name"},
                                          {"-oProxyCommand=x", "ssh would read"},
                                          {"b lo=-oX", "ssh would read"},
                                          {"b ip=-F", "ssh would read"},
                                          {"b dx=-oX", "ssh would read"},
                                          {"b;reboot", "plain name"},
                                          {"b dx=$(x)", "plain name"},
                                          {"b wd=/" + std::string(600, 'x'), "500 bytes"}}) {
    Faults faults;
    parse_hostfile("a\n" + one.first, "hosts", faults);
    REQUIRE_MESSAGE(faults.size() == 1, one.first);
    CHECK(faults[0].starts_with("hosts:2: "));
    CHECK_MENTIONS(faults[0], one.second);
  }
  CHECK_THROWS_WITH(parsed("# nothing\n"), doctest::Contains("names no host"));
}

TEST_CASE("the example hostfiles are sound") {
  for (const auto& example : std::map<std::string, std::size_t>{
           {"one-computer", 0}, {"loopback", 5}, {"four-workstations", 4}, {"mixed", 5}}) {
    CHECK(parsed(file_text("hostfiles/" + example.first + ".hosts")).nodes.size() ==
          example.second);
  }
}
