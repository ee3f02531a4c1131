// Options' values from their text. Each function throws BadValue, or gives a value in range.
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ising {

using Words = std::vector<std::string>;

inline Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

// Says what is wrong with the value and what would be right; the caller adds where it stood.
class BadValue : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw BadValue(otherwise);
}

// Digits, or a whole number written like 1e6 or 2.5e3. Exact up to 2^64 - 1.
std::uint64_t parse_unsigned(std::string_view text);
std::int64_t parse_count(std::string_view text, std::int64_t least, std::int64_t most);

// A finite number.
double parse_real(std::string_view text);

// The position of `text` among `names`.
std::size_t parse_choice(std::string_view text, std::span<const char* const> names);

// An emulated node's speed, in MUps.
double parse_node_rate(const std::string& text);

// A list with an entry for each worker. "3x100,25" is 100, 100, 100 and 25.
std::vector<std::string> entries_of(const std::string& list);

template <class Parse>
auto parse_list(const std::string& list, Parse parse_entry) {
  std::vector<std::invoke_result_t<Parse, std::string>> values;
  for (const std::string& entry : entries_of(list)) values.push_back(parse_entry(entry));
  return values;
}

std::vector<std::string> split(std::string_view text, char separator);
Words words(const std::string& line);  // split at blanks
std::string_view trimmed(std::string_view text);
std::string lowered(std::string text);

// Users' text made fit for a one-line message: no control characters, and not too long.
std::string printable(std::string_view text);

// "42 s", "3 min 20 s", "5 h 12 min".
std::string duration_text(double seconds);

// "1 row", "2 rows".
std::string counted(std::int64_t count, const char* thing);

// An environment variable's value.
std::string environment(const char* name, const std::string& otherwise = "");

// The words as they would have to be typed to a shell.
std::string shell_line(const std::vector<std::string>& words);

// The words as execvp() takes them.
std::vector<char*> argument_vector(std::vector<std::string>& words);

// The name that `text` is probably a misspelling of; empty if there is none.
std::string closest(std::string_view text, const std::vector<std::string>& names);

// The most that a user may ask for.
constexpr std::int64_t max_side = 1 << 22;
constexpr std::int64_t max_sweeps = 1'000'000'000'000'000'000;
constexpr int max_workers = 1024;
constexpr int max_workers_per_node = 256;  // pvmd watches its tasks with select()

}  // namespace ising
