#include "host/support/growing_file.hpp"

#include <fstream>

#include "host/support/exit_status.hpp"
#include "host/support/files.hpp"

namespace ising {
namespace {

const std::string& after_copying(const std::string& name, const Mark& from) {
  if (from.copies_rest)
    say(printable(name) + " goes on past this checkpoint, so it is kept as " +
        printable(keep_copy(name)));
  return name;
}

}  // namespace

double Mark::number(std::size_t column, double otherwise) const {
  const Words fields = split(last_row, ',');
  char* end = nullptr;
  const double value = column < fields.size() ? std::strtod(fields[column].c_str(), &end) : 0;
  return end != nullptr && end != fields[column].c_str() ? value : otherwise;
}

std::optional<Mark> find_mark(const std::string& name, const Mark& mark, std::string_view heading) {
  Mark found{name};
  std::ifstream file(name);
  for (std::array<char, 4096> row{}; file.getline(row.data(), row.size()) && !file.eof();) {
    const std::string line = (found.last_row = row.data()) + "\n";
    if (found.extent.bytes == 0 && !line.starts_with(heading)) return std::nullopt;
    found.extent.add(line);
    if (found.extent == mark.extent || found.last_row == mark.last_row) return found;
  }
  const bool is_any = mark.extent.bytes == 0 && mark.last_row.empty() && found.extent.bytes > 0;
  return is_any ? std::optional(found) : std::nullopt;
}

GrowingFile::GrowingFile(const std::string& name, const Mark& from, std::string_view heading)
    : OutputFile(after_copying(name, from), from.extent) {
  if (from.extent.bytes == 0) write(heading);
}

void GrowingFile::catch_up(Marks& marks, const std::string& option, bool to_disk) {
  to_disk ? sync() : flush();
  marks[option] = {name(), written()};
  if (!is_plain_file(name())) marks.erase(option);
}

}  // namespace ising
