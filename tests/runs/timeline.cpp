// Whole runs: --timeline, and what --watch and --explain tell a class.
#include <csignal>
#include <set>

#include "host/support/values.hpp"
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Words forwarding() {
  return words(
      "--local-cluster 4 --size 40 --sweeps 4 --measure-every 0 --balance off --stripes "
      "10,10,10,10 "
      "--resize-at 2:25,1,1,13 --snapshot s.pbm --trace t.csv");
}

}  // namespace

TEST_CASE("pj_dump finds a link for each line of the trace, none backwards, and the states") {
  const Sandbox box;
  box.summary(forwarding() + words("--timeline t.paje"));
  const auto task = [](const std::string& name) {
    return name == "host" ? name : words(name).at(1);
  };
  std::multiset<Words> links;
  std::set<std::string> states;
  for (const std::string& line : split(box.shell("pj_dump t.paje").output, '\n')) {
    const Words fields = split(line, ',');
    if (fields[0] == "State") states.insert(fields.at(7));
    if (fields[0] != "Link") continue;
    CHECK(std::stod(fields.at(5)) > 0);
    links.insert({fields.at(6), task(fields.at(7)), task(fields.at(8))});
  }
  std::multiset<Words> traced;
  for (const CsvRow& row : box.csv("t.csv"))
    traced.insert({row.at("message"), row.at("from"), row.at("to")});
  CHECK(links.count({"slices", "2", "1"}) == 2);
  CHECK((links == traced));
  CHECK(box.read("t.paje").find(R"("1 1 1")") == std::string::npos);  // ViTE's arrows are white
  CHECK((states ==
         std::set<std::string>{"computing", "waiting for a halo", "moving slices", "idle"}));
}

TEST_CASE("the SVG has an arrow for each line of the trace, and needs no script or network") {
  const Sandbox box;
  box.summary(forwarding() + words("--timeline t.svg"));
  const auto count = [&](const std::string& path) {
    return std::stoul(box.shell("xmllint --xpath 'count(" + path + ")' t.svg").output);
  };
  CHECK(count(R"(//*[name()="line"][@x2 >= @x1][*[name()="title"]])") == box.csv("t.csv").size());
  CHECK(count(R"(//*[name()="script"] | //@*[contains(name(), "href")])") == 0);
  CHECK_MENTIONS(box.read("t.svg"), "slices: 5 rows, 58 bytes; worker 2 to worker 1, sweep 2");
}

TEST_CASE("the timeline of a long run stays small, and --timeline-sweeps chooses its part") {
  const Sandbox box;
  const Words run =
      words("--size 40 --sweeps 3000 --workers 2 --halo 1 --balance off --timeline t.svg");
  CHECK_MENTIONS(box.run(run).errors, "t.svg shows sweeps 0 to ");
  CHECK(box.read("t.svg").size() < 1'500'000);
  CHECK_MENTIONS(box.run(run + words("--timeline-sweeps 2000:2002")).errors, "sweeps 2000 to 2002");
  CHECK_MENTIONS(box.read("t.svg"), "worker 1, sweep 2002;");
  CHECK(box.read("t.svg").find("worker 1, sweep 2003;") == std::string::npos);
  for (const char* bad :
       {"--timeline t.png", "--timeline-sweeps 1:2", "--timeline t.svg --timeline-sweeps 5:4"})
    CHECK(box.run(words(bad)).status == 2);
}

TEST_CASE("a window within one long order still shows the messages that serve its sweeps") {
  const Sandbox box;
  box.summary(words("--size 64 --workers 1 --timeline w.svg --timeline-sweeps 100:104"));
  for (const char* message : {"<title>sweep: ", "<title>report: "})
    CHECK_MENTIONS(box.read("w.svg"), message);
}

TEST_CASE("a parked worker shows in the timeline, and --watch says why it is parked") {
  const Sandbox box;
  const Subprocess host(
      box.host(words("--size 4000x40 --sweeps 1e9 --measure-every 0 --watch --timeline t.paje "
                     "--stripes 38,2 --node-rate 50,2 --node-rate-at 8:50,0.5")));
  for (const char* news : {"load comes: worker 2 now does 0.5 MUps", "worker 2 is parked: ",
                           "rows move: the stripes are now 40, 0", "equal stripes |", " parked\n"})
    CHECK_MESSAGE(says(host, news), news, host.errors());
  host.signal(SIGTERM);
  CHECK(eventually([&] { return box.processes().empty(); }));
  CHECK_MENTIONS(box.shell("pj_dump t.paje | grep '^State, worker 2'").output, ", parked");
}

TEST_CASE("--watch claims no rate for equal stripes while a worker has never been timed") {
  const Sandbox box;
  const std::string shown =
      box.run(words("--size 4 --sweeps 1 --measure-every 0 --workers 2 --watch")).errors;
  for (const char* text : {"H = ?", "? MUps parked", "? MUps\n\n#", "is parked from the start"})
    CHECK_MENTIONS(shown, text);
}

TEST_CASE("--watch fits its terminal") {
  const Sandbox box;
  for (const auto& size : {std::pair(80U, 24U), std::pair(30U, 8U)}) {
    const std::string shown = box.shell("script -qc 'stty cols " + std::to_string(size.first) +
                                        " rows " + std::to_string(size.second) +
                                        "; ./ising-host --size 64 --sweeps 9 --measure-every 0 "
                                        "--workers 30 --watch >/dev/null' /dev/null")
                                  .output;
    const Words lines = split(shown.substr(shown.rfind("sweep 9 of 9")), '\n');
    CHECK(lines.size() <= size.second);
    for (const std::string& line : lines)
      CHECK(line.substr(0, line.find('\033')).size() < size.first);
  }
}

TEST_CASE("--explain puts eq. (19) only over heights that it has given") {
  const Sandbox box;
  const auto explained = [&](const std::string& options) {
    return box
        .run(words("--size 40 --sweeps 2 --node-rate 1,1 --resize-every 2 --explain " + options))
        .errors;
  };
  CHECK_MENTIONS(explained("--balance paper"), "L_i' (19)");
  for (const char* options :
       {"--balance paper --resize-at 2:1,39", "--balance off", "--balance adaptive"})
    CHECK(explained(options).find("(19)") == std::string::npos);
}
