#include "host/input/picture.hpp"

#include <fmt/format.h>

#include <cstring>
#include <filesystem>
#include <fstream>

#include "common/messages.hpp"
#include "host/support/values.hpp"

namespace ising {

std::unique_ptr<Picture> Picture::open(const std::string& name) {
  std::error_code error;
  File file{std::make_unique<std::ifstream>(name, std::ios::binary)};
  if (!*file.stream)
    throw BadValue(
        fmt::format("{}; choose one of cold, hot, or a picture's file", std::strerror(errno)));
  if (std::filesystem::is_directory(name, error)) throw BadValue("is a directory; add a file name");
  file.bytes = static_cast<std::int64_t>(std::filesystem::file_size(name, error));
  if (file.stream->peek() == 0xef) file.stream->ignore(3);  // an editor's byte-order mark
  std::string magic(2, '\0');
  file.stream->read(magic.data(), 2);
  if (magic == "P1" || magic == "P4") return pbm(std::move(file), magic == "P1");
  if (magic == "\x89P") return png(std::move(file));
  throw BadValue("not a PBM or PNG picture; convert it to one, in black and white");
}

void Picture::set_size(Lattice size, const File& file, double least_bytes) {
  lattice_ = size;
  const std::string sides = fmt::format("the picture is {} x {}", size.width, size.height);
  if (std::min(size.width, size.height) < 4 || std::max(size.width, size.height) > max_side)
    throw BadValue(fmt::format("{}; use one with sides from 4 to {}", sides, max_side));
  if (size.width % 2 != 0 || size.height % 2 != 0) {
    throw BadValue(fmt::format("{}, and a checkerboard needs even sides; crop it to {} x {}", sides,
                               size.width / 2 * 2, size.height / 2 * 2));
  }
  if (file.bytes >= 0 && static_cast<double>(file.bytes) < least_bytes)
    throw BadValue(sides +
                   ", but its file is truncated, or too short for that; save or copy it again");
}

void Picture::truncated() { throw BadValue("the picture is truncated; save or copy it again"); }

void Picture::read(const std::function<void(const Bytes&)>& take) {
  Bytes black(lattice_.width);
  Bytes slices;
  for (std::int64_t y = 0; y < lattice_.height; ++y) {
    read_row(y, black);
    slices.resize(slices.size() + lattice_.slice_bytes());
    std::uint8_t* slice = slices.data() + slices.size() - lattice_.slice_bytes();
    for (const int x : {0, 1}) {
      std::uint8_t* half = slice + colour_of(x, y) * lattice_.half_slice_bytes();
      for (std::size_t j = 0; j < black.size() / 2; ++j)
        half[j / 8] |= static_cast<std::uint8_t>(black[2 * j + x] << j % 8);
    }
    if (std::ssize(slices) < piece_bytes && y + 1 < lattice_.height) continue;
    take(slices);
    slices.clear();
  }
}

}  // namespace ising
