#include "host/support/values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <iterator>
#include <numeric>
#include <optional>
#include <sstream>
#include <utility>

namespace ising {
namespace {

bool all_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

template <class Number>
std::optional<Number> whole_text_as(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

// "2.5e3" becomes "2500". Going through a double would lose the last digits of a seed.
std::string written_out(std::string_view text) {
  const std::size_t e = text.find_first_of("eE");
  if (e == std::string_view::npos) return std::string(text);
  std::string_view exponent = text.substr(e + 1);
  if (exponent.starts_with('+')) exponent.remove_prefix(1);
  const std::vector<std::string> parts = split(text.substr(0, e), '.');
  const std::string fraction = parts.size() == 2 ? parts[1] : "";
  const auto zeros = whole_text_as<std::uint16_t>(exponent);
  if (parts.size() > 2 || parts[0].empty() || !zeros || *zeros < fraction.size()) return "";
  return parts[0] + fraction + std::string(*zeros - fraction.size(), '0');
}

// Nothing if the number is negative or too large.
std::optional<std::uint64_t> parse_whole(std::string_view text) {
  const std::string digits = written_out(text);
  if (!all_digits(digits.substr(digits.starts_with('-') ? 1 : 0))) {
    throw BadValue("not a whole number; write it like 1000 or 1e6");
  }
  return whole_text_as<std::uint64_t>(digits);
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::uint64_t parse_unsigned(std::string_view text) {
  const auto number = parse_whole(text);
  if (!number) throw BadValue(fmt::format("out of range; choose from 0 to {}", UINT64_MAX));
  return *number;
}

std::int64_t parse_count(std::string_view text, std::int64_t least, std::int64_t most) {
  const auto number = parse_whole(text);
  if (!number || std::cmp_less(*number, least) || std::cmp_greater(*number, most)) {
    throw BadValue(fmt::format("out of range; choose from {} to {}", least, most));
  }
  return static_cast<std::int64_t>(*number);
}

double parse_real(std::string_view text) {
  const auto number = whole_text_as<double>(text);
  if (number && std::isfinite(*number)) return *number;
  throw BadValue(text.find(',') == std::string_view::npos
                     ? "not a finite number; write it like 2.5"
                     : "a comma is ambiguous; write a decimal point, like 2.5");
}

std::size_t parse_choice(std::string_view text, std::span<const char* const> names) {
  const auto found = std::ranges::find(names, text);
  if (found == names.end()) {
    throw BadValue(fmt::format("unknown; choose one of {}", fmt::join(names, ", ")));
  }
  return found - names.begin();
}

double parse_node_rate(const std::string& text) {
  const double mups = parse_real(text);
  if (mups < 0.001 || mups > 1e6) throw BadValue("out of range; choose from 0.001 to 1e6 MUps");
  return mups;
}

std::vector<std::string> entries_of(const std::string& list) {
  std::vector<std::string> entries;
  for (const std::string& entry : split(list, ',')) {
    const std::vector<std::string> parts = split(lowered(entry), 'x');
    if (parts.size() > 2) throw BadValue("write a repeat as COUNTxVALUE, like 3x100");
    entries.insert(entries.end(), parts.size() == 2 ? parse_count(parts[0], 1, max_workers) : 1,
                   parts.back());
    if (entries.size() > max_workers)
      throw BadValue(fmt::format("too many workers; the limit is {}", max_workers));
  }
  return entries;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (;;) {
    const std::size_t end = text.find(separator);
    parts.emplace_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

Words words(const std::string& line) {
  std::istringstream stream(line);
  return {std::istream_iterator<std::string>(stream), {}};
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string lowered(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

std::string printable(std::string_view text) {
  constexpr std::size_t longest = 200;
  std::string shown(text.substr(0, longest));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 0x7f; }, '?');
  return text.size() > longest ? shown + "..." : shown;
}

std::string duration_text(double seconds) {
  if (seconds > 100 * 86400) return fmt::format("{:.0f} days", seconds / 86400);
  const long long whole = std::llround(seconds);
  if (whole < 100) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

std::string counted(std::int64_t count, const char* thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

std::string environment(const char* name, const std::string& otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : otherwise;
}

std::string shell_line(const std::vector<std::string>& words) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("-_./,:=+@").find(c) != std::string_view::npos;
  };
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty()) line += ' ';
    if (!word.empty() && std::ranges::all_of(word, is_plain)) {
      line += word;
      continue;
    }
    line += '\'';
    for (const char c : word) line += c == '\'' ? std::string("'\\''") : std::string(1, c);
    line += '\'';
  }
  return line;
}

std::vector<char*> argument_vector(std::vector<std::string>& words) {
  std::vector<char*> arguments(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  return arguments;
}

std::string closest(std::string_view text, const std::vector<std::string>& names) {
  std::string best;
  std::size_t least = text.size() < 5 ? 2 : 3;
  for (const std::string& name : names) {
    const bool begins_it = text.size() >= 3 && name.starts_with(text);
    const std::size_t distance = begins_it ? 1 : edit_distance(text.substr(0, 40), name);
    if (distance < least) {
      least = distance;
      best = name;
    }
  }
  return best;
}

}  // namespace ising
