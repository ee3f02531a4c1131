#include "host/support/growing_file.hpp"

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE(
    "a growing file goes on from its mark whatever follows, and from none if it has changed") {
  const Sandbox box;
  const std::string name = box.path("log");
  const std::string rows = "a,b\n1,10\n2,20\n";
  Marks marks;
  {
    GrowingFile file(name, {}, "a,b\n");
    file.write(rows.substr(4));
    file.catch_up(marks, "log", false);
  }
  const std::string longer = rows + "3,30\n4,40\n";
  for (std::size_t size = 0; size <= longer.size(); ++size) {
    box.write("log", longer.substr(0, size));
    const std::optional<Mark> found = find_mark(name, marks.at("log"), "a,b\n");
    REQUIRE(found.has_value() == (size >= rows.size()));
    if (!found) continue;
    CHECK(found->number(1, 0) == 20);
    GrowingFile(name, *found, "a,b\n").write("5,50\n");
    CHECK(box.read("log") == rows + "5,50\n");
  }
  for (std::size_t at = 0; at < rows.size(); ++at) {
    box.write("log", std::string(longer).replace(at, 1, "7"));
    CHECK_FALSE(find_mark(name, marks.at("log"), "a,b\n"));
  }
  box.write("log", rows + "3,3");  // a log that no checkpoint has recorded
  CHECK(find_mark(name, {}, "a,b\n").value_or(Mark()).extent == marks.at("log").extent);
}
