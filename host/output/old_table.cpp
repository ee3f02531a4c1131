#include "host/output/old_table.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>
#include <utility>

#include "host/support/exit_status.hpp"
#include "host/support/one_writer.hpp"
#include "host/support/output_file.hpp"

namespace ising {

namespace fs = std::filesystem;

std::string point_key(const Physics& physics) {
  return fmt::format("{},{},{},{},", physics.lattice.width, physics.lattice.height,
                     physics.temperature, physics.seed);
}

// A last line with too few fields is what a kill has left of a row.
OldTable::OldTable(std::string name) : name_(std::move(name)) {
  constexpr std::uintmax_t most_bytes = 1000 * most_points;
  if (!has_content(name_) || is_open_as(name_, STDOUT_FILENO)) return;
  std::ifstream file(name_);
  std::string line;
  is_table_ = fs::file_size(name_) < most_bytes && std::getline(file, line) &&
              line.starts_with("width,height,temperature,");
  const auto commas = std::ranges::count(line, ',');
  while (is_table_ && std::getline(file, line)) {
    if (!file.eof() || std::ranges::count(line, ',') >= commas) rows_.insert(line + "\n");
  }
}

void OldTable::keep(const JobParameters& settings) {
  if (is_table_ && rows_.empty()) return;
  const fs::path name = name_;
  for (int number = 1; copy_.empty() || fs::exists(fs::symlink_status(copy_)); ++number) {
    copy_ = fs::path(name).replace_extension(
        fmt::format("old-{}{}", number, name.extension().string()));
  }
  OutputFile copy(copy_);
  std::error_code error;
  fs::permissions(copy_, fs::status(name).permissions(), error);
  std::ifstream old(name_);
  for (std::string piece(1 << 16, '\0'); old.read(piece.data(), std::ssize(piece)).gcount() > 0;)
    copy.write({piece.data(), static_cast<std::size_t>(old.gcount())});
  copy.sync();

  // Rows of the same points may still differ, as with another --update. That shows at the end.
  std::ptrdiff_t planned = 0;
  for (std::int64_t point = 0; point < settings.points(); ++point) {
    std::string key = point_key(settings.point(point));
    if (settings.physics.targets.empty()) key += fmt::format("{},", settings.physics.sweeps);
    const auto row = rows_.lower_bound(key);
    planned += row != rows_.end() && row->starts_with(key) ? 1 : 0;
  }
  if (!is_table_ || planned < std::ssize(rows_)) tell();
}

void OldTable::settle(bool is_whole) {
  if (copy_.empty()) return;
  std::error_code error;
  if (!is_whole || !rows_.empty() || !fs::remove(copy_, error)) tell();
}

void OldTable::tell() {
  say(fmt::format("{} held {}, so it is kept as {}", printable(name_),
                  is_table_ ? "rows that this scan does not give" : "something else",
                  printable(std::exchange(copy_, ""))));
}

}  // namespace ising
