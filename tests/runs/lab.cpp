// The lab in common/README.md, done as a student would: its `console` blocks are typed, and its
// `diff` blocks applied to the copy mine.cpp. On the page, ~ marks a number that varies.
#include <regex>

#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

bool matches(const std::string& printed, const std::string& expected) {
  const std::regex blanks(R"(\s+)");
  const auto spaced = [&](const std::string& text) {
    return std::regex_replace(std::string(trimmed(text)), blanks, " ");
  };
  const std::string literal =
      std::regex_replace(spaced(expected), std::regex(R"([\\^$.|?*+()\[\]{}])"), R"(\$&)");
  return std::regex_match(spaced(printed),
                          std::regex(std::regex_replace(
                              literal, std::regex(R"(~\d+(\\\.\d+)?(e-\d+)?)"), "[0-9.e+-]+")));
}

void type_in(const Sandbox& box, const std::string& block) {
  const std::regex step(R"(\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*))");
  for (std::sregex_iterator next(block.begin(), block.end(), step), end; next != end; ++next) {
    const std::string command = (*next)[1];
    const Outcome outcome = box.shell("exec 2>&1; " + command);
    CHECK_MESSAGE(matches(outcome.output, (*next)[2]), command, " printed:\n", outcome.output);
    CHECK(eventually([&] { return box.processes().empty(); }));
  }
}

void change(const Sandbox& box, const std::string& diff) {
  std::string before;
  std::string after;
  std::istringstream lines(diff);
  for (std::string line; std::getline(lines, line);) {
    if (line.at(0) != '+') before += line.substr(1) + "\n";
    if (line.at(0) != '-') after += line.substr(1) + "\n";
  }
  std::string source = box.read("mine.cpp");
  REQUIRE_MESSAGE(source.find(before) != std::string::npos, "the worker no longer has:\n", before);
  box.write("mine.cpp", source.replace(source.find(before), before.size(), after));
}

}  // namespace

TEST_CASE("the lab's commands print what its page says, and its solutions apply") {
  CHECK(matches("a 1.5e-03  (2)\n", "a ~2.0 (2)"));
  CHECK_FALSE(matches("a 1.5 (3)", "a ~2.0 (2)"));

  Sandbox box;
  std::filesystem::create_directory_symlink(std::filesystem::absolute("worker"),
                                            box.path("worker"));
  box.set("PATH", sibling_program("") + ":" + std::getenv("PATH"));
  std::istringstream page(file_text("common/README.md"));
  std::map<std::string, int> blocks;
  for (std::string line; std::getline(page, line);) {
    if (line != "```console" && line != "```diff") continue;
    std::string block;
    for (std::string inner; std::getline(page, inner) && inner != "```";) block += inner + "\n";
    line == "```diff" ? change(box, block) : type_in(box, block);
    ++blocks[line];
  }
  CHECK(blocks["```diff"] >= 3);
  CHECK(blocks["```console"] >= 9);
}
