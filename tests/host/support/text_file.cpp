#include "host/support/text_file.hpp"

#include "host/cluster/hostfile.hpp"
#include "host/input/given_options.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

std::string with(const std::string& text, char old, const std::string& by) {
  std::string result;
  for (const char c : text) result += c == old ? by : std::string(1, c);
  return result;
}

std::string utf16(const std::string& latin1, bool little) {
  std::string bytes;
  for (const char c : latin1) bytes += little ? std::string{c, '\0'} : std::string{'\0', c};
  return bytes;
}

// One text, as different people and editors would save it.
std::vector<std::string> variants_of(const std::string& text) {
  const std::string windows = with(text, '\n', "\r\n");
  return {"\xef\xbb\xbf" + text,
          "\xff\xfe" + utf16("# caf\xe9\r\n" + windows, true),
          "\xfe\xff" + utf16(text, false),
          windows,
          with(text, '\n', "\r"),
          with(text, ' ', "\t"),
          with(text, ' ', " \xc2\xa0"),
          "\n \n" + with(text, '\n', "  \n\n  "),
          with(text, '\n', " # J\xfcrgen's\n"),
          text.substr(0, text.size() - 1)};
}

}  // namespace

TEST_CASE("a hostfile means the same however it was saved") {
  const std::string text = "* ep=/opt/bin\nalpha sp=2000\n&beta lo=me\n";
  Faults faults;
  const Hostfile plain = parse_hostfile(text, "f", faults);
  REQUIRE(plain.nodes.size() == 2);
  for (const std::string& bytes : variants_of(text))
    CHECK_MESSAGE(parse_hostfile(bytes, "f", faults) == plain, bytes);
  CHECK(faults.empty());
}

TEST_CASE("a config file means the same however it was saved") {
  for (const std::string& bytes : variants_of("size = 64\nseries = a#1.csv\n")) {
    Faults faults;
    const Options options = parse_config(bytes, "f", faults);
    REQUIRE_MESSAGE(faults.empty(), bytes);
    CHECK(options.size() == 2);
    CHECK(options.at("size").at(0).text == "64");
    CHECK(options.at("series").at(0).text == "a#1.csv");
  }
}

TEST_CASE("what is not text, or is UTF-16 without its mark, is refused") {
  for (const std::string& bytes : {std::string("abc\0d", 5),
                                   std::string("\xff\xfe"
                                               "a"),
                                   utf16("size = 8", true)}) {
    Faults faults;
    for_each_line(bytes, "f", faults, [](const Line&) {});
    CHECK_MENTIONS(faults.at(0), "UTF-8");
  }
}

TEST_CASE("an endless file, a folder and a missing file are refused at once") {
  CHECK_THROWS_WITH(read_small_file("--config", "/dev/zero"), doctest::Contains("over 1 MB"));
  CHECK_THROWS_WITH(read_small_file("--config", "/"), doctest::Contains("directory"));
  CHECK_THROWS_WITH(read_small_file("--config", "/no/such"), doctest::Contains("No such file"));
}

TEST_CASE("the wrong file altogether gets a page of faults, not one for each line") {
  std::string series;
  for (int row = 0; row < 1000; ++row) series += "1,-1.5,0.75\n";
  Faults as_config;
  Faults as_hostfile;
  parse_config(series, "f", as_config);
  parse_hostfile(series, "f", as_hostfile);
  for (const Faults& faults : {as_config, as_hostfile}) {
    REQUIRE(faults.size() == 51);
    CHECK_MENTIONS(faults.back(), "f:51: too many faults");
  }
}
