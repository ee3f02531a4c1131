#include "host/watching/timeline.hpp"

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// A message from lane to lane, noted by each on its own clock. It takes `delay`.
void add_message(Timeline& timeline, const std::vector<double>& clocks, Event event, double delay,
                 bool receipt_first = false) {
  const Diary receipt{
      .receipts = {{event.time + delay + clocks[event.to], event.from, event.to, event.message}}};
  event.time += clocks[event.from];
  if (receipt_first) timeline.add(receipt);
  timeline.add({.events = {event}});
  if (!receipt_first) timeline.add(receipt);
}

}  // namespace

TEST_CASE("whatever the clocks, arrows keep their order and about their length") {
  Dice dice(41);
  for (int trial = 0; trial < 50; ++trial) {
    const std::vector<double> clocks{1e9, 1e9 + 100 * dice.normal(), 1e9 + 100 * dice.normal(),
                                     1e9};
    Timeline timeline({}, 1000);
    for (int i = 1; i <= 3; ++i) {
      add_message(timeline, clocks, {0, 0, 0, i, "setup"}, 0.01);
      add_message(timeline, clocks, {0.5, 0, i, 0, "ready"}, 0.02);
    }
    std::vector<double> delays;
    for (int k = 1; k <= 100; ++k) {
      const auto from = static_cast<int>(dice.between(0, 3));
      const auto to = static_cast<int>(from + dice.between(1, 3)) % 4;
      delays.push_back(0.001 + 0.1 * dice.uniform());
      add_message(timeline, clocks, {1.0 * k, k, from, to, "halo"}, delays.back(), k % 2 == 0);
    }
    const Diagram diagram = timeline.diagram();
    REQUIRE(diagram.arrows.size() == 106);
    CHECK(diagram.left_out == "");
    for (int k = 1; k <= 100; ++k) {
      const Arrow& arrow = diagram.arrows[5 + k];
      CHECK(arrow.sweep == k);
      CHECK(arrow.received >= arrow.time);
      CHECK(std::abs(arrow.received.value_or(9) - arrow.time - delays[k - 1]) < 0.03);
    }
  }
}

TEST_CASE("a message to a lost worker is not given its successor's receipt") {
  Timeline timeline({}, 10);
  add_message(timeline, {0, 0}, {0, 0, 0, 1, "setup"}, 1);
  timeline.add({.events = {{2, 0, 0, 1, "sweep"}}});
  timeline.add({.receipts = {{3, 1, 0, "hello"}}});
  add_message(timeline, {0, 0}, {4, 0, 0, 1, "setup"}, 1);
  add_message(timeline, {0, 0}, {6, 0, 0, 1, "sweep"}, 1);
  const Diagram diagram = timeline.diagram();
  CHECK_FALSE(diagram.arrows.at(1).received);
  CHECK(diagram.arrows.at(3).received == 7);
}

TEST_CASE("a worker that is set up again still reports what it had received before") {
  Timeline timeline({}, 10);
  add_message(timeline, {0, 0}, {0, 0, 0, 1, "setup"}, 1);
  timeline.add({.events = {{2, 0, 0, 1, "sound"}}});
  add_message(timeline, {0, 0}, {4, 0, 0, 1, "setup"}, 1);
  timeline.add({.receipts = {{3, 0, 1, "sound"}}});
  CHECK(timeline.diagram().arrows.at(1).received == 3);
}

TEST_CASE(
    "a timeline keeps whole sweeps, from the first that is wanted, and says what it left out") {
  Timeline timeline({3, 90}, 10);
  add_message(timeline, {0, 0}, {0, 0, 0, 1, "setup"}, 1);
  for (int k = 0; k < 300; ++k) add_message(timeline, {0, 0}, {1.0 * k, k / 3, 1, 0, "report"}, 1);
  CHECK_MENTIONS(timeline.diagram().left_out, "sweeps 3 to 5, and leaves out 292 of 301 messages");
}

TEST_CASE("users' text stays text in both formats of a timeline") {
  const std::string text = "<script>&\"]]> #\n4 0 x\xff";
  const Diagram diagram{
      text, {"", text}, {{0, 1, 0, 0, 1, State::parked}}, {{{0, 0, 0, 1, "setup"}, 1}}, 1, ""};
  const Sandbox box;
  box.write("t.svg", timeline_svg(diagram));
  box.write("t.paje", timeline_paje(diagram));
  CHECK_MENTIONS(box.shell("xmllint --xpath 'string(/)' t.svg").output, "<script>&\"]]> #?4 0 x?");
  CHECK_MENTIONS(box.shell("pj_dump t.paje | grep -a ^Link").output,
                 "worker 1 on <script>&']]> #?4 0 x");
}
