// Where a CSV log ends, so that a resumed run can go on with it.
#pragma once

#include <fstream>
#include <optional>

#include "host/support/values.hpp"

namespace ising {

struct LogEnd {
  std::int64_t bytes = 0;  // of its whole lines; 0 for a new log
  std::vector<std::string> last_row = {};

  double number(std::size_t column, double otherwise) const {
    return column < last_row.size() ? std::strtod(last_row[column].c_str(), nullptr) : otherwise;
  }
};

// Nothing if the file does not begin with `heading`, or its end is no row.
inline std::optional<LogEnd> end_of_log(const std::string& name, std::string_view heading) {
  constexpr std::int64_t longest_rows = 4096;
  std::ifstream file(name, std::ios::ate);
  const std::int64_t size = file.tellg();
  const auto read = [&](std::int64_t from, std::int64_t count) {
    std::string text(count, '\0');
    file.seekg(from).read(text.data(), count);
    return text;
  };
  if (size < std::ssize(heading) || read(0, std::ssize(heading)) != heading) return std::nullopt;
  const std::int64_t from = std::max<std::int64_t>(0, size - longest_rows);
  const std::string end = read(from, size - from);
  const std::size_t whole = end.rfind('\n');  // a kill may have left half a line
  if (whole == std::string::npos) return std::nullopt;
  const std::int64_t bytes = from + static_cast<std::int64_t>(whole) + 1;
  if (bytes == std::ssize(heading)) return LogEnd{bytes};
  return LogEnd{bytes, split(split(end.substr(0, whole), '\n').back(), ',')};
}

}  // namespace ising
