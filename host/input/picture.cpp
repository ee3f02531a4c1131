#include "host/input/picture.hpp"

#include <fmt/format.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

#include "common/messages.hpp"
#include "host/support/values.hpp"

namespace ising {

namespace {

// Stretching the greys first keeps two dark colours apart. ImageMagick 7 would count an alpha
// channel among them.
constexpr const char* to_two_colours =
    "-background white -flatten -alpha off -colorspace Gray -auto-level -threshold 50%";

// The shell opens the files, because ImageMagick reads a meaning into many names.
std::string convert(const std::string& name, const std::string& how) {
  std::string mended;
  std::error_code error;
  for (int number = 1; mended.empty() || std::filesystem::exists(mended, error); ++number)
    mended = fmt::format("start-{}.png", number);
  return fmt::format("ImageMagick does that: convert - {} png:- <{} >{}", how,
                     printable(shell_line({name})), mended);
}

}  // namespace

std::unique_ptr<Picture> Picture::open(const std::string& name) {
  std::error_code error;
  File file{name, std::make_unique<std::ifstream>(name, std::ios::binary)};
  if (!*file.stream)
    throw BadValue(
        fmt::format("{}; choose one of cold, hot, or a picture's file", std::strerror(errno)));
  if (std::filesystem::is_directory(name, error)) throw BadValue("is a directory; add a file name");
  file.bytes = static_cast<std::int64_t>(std::filesystem::file_size(name, error));
  if (file.stream->peek() == 0xef) file.stream->ignore(3);  // an editor's byte-order mark
  std::string magic(2, '\0');
  file.stream->read(magic.data(), 2);
  if (magic >= "P1" && magic <= "P6") return netpbm(std::move(file), magic[1]);
  if (magic == "\x89P") return png(std::move(file));
  throw BadValue("not a PNG, PBM, PGM or PPM picture; make it one, with two colours. " +
                 convert(name, to_two_colours));
}

void Picture::set_size(Lattice size, double least_bytes) {
  lattice_ = size;
  const std::string sides = fmt::format("the picture is {} x {}", size.width, size.height);
  if (std::min(size.width, size.height) < 4 || std::max(size.width, size.height) > max_side)
    throw BadValue(fmt::format("{}; use one with sides from 4 to {}", sides, max_side));
  if (size.width % 2 != 0 || size.height % 2 != 0) {
    const std::string even = fmt::format("{}x{}", size.width / 2 * 2, size.height / 2 * 2);
    throw BadValue(fmt::format("{}, and a checkerboard needs even sides; crop it to {}. {}", sides,
                               even, convert(file_.name, "-crop " + even + "+0+0 +repage")));
  }
  if (file_.bytes >= 0 && static_cast<double>(file_.bytes) < least_bytes)
    throw BadValue(sides +
                   ", but its file is truncated, or too short for that; save or copy it again");
}

void Picture::truncated() { throw BadValue("the picture is truncated; save or copy it again"); }

std::uint8_t Picture::add_colour(const Colour& colour, std::int64_t x, std::int64_t y) {
  if (colours_.size() == 2) {
    throw BadValue(
        fmt::format("the pixel at x = {}, y = {} has a third colour; reduce the picture to two. {}",
                    x, y, convert(file_.name, to_two_colours)));
  }
  colours_.push_back(colour);
  return colours_.size() == 1 ? 0 : 1;
}

bool Picture::is_black_or_white(const Colour& colour) const {
  return colour == Colour{} || colour == Colour{white_, white_, white_};
}

std::uint8_t Picture::number_of_up() const {
  if (colours_.size() == 1) {
    if (is_black_or_white(colours_[0])) return colours_[0] == Colour{} ? 0 : 1;
    throw BadValue("its only colour is neither black nor white; for equal spins, use --start cold");
  }
  const auto brightness = [](const Colour& c) {  // by Rec. 709; a tie goes by the channels
    return std::pair(2126 * c[0] + 7152 * c[1] + 722 * c[2], c);
  };
  return brightness(colours_[0]) < brightness(colours_[1]) ? 0 : 1;
}

std::string Picture::remark() const {
  if (std::ranges::all_of(colours_, [&](const Colour& c) { return is_black_or_white(c); }))
    return "";
  const auto name = [&](const Colour& c) {
    return c == Colour{c[0], c[0], c[0]} ? fmt::format("grey level {} of {}", c[0], white_)
                                         : fmt::format("RGB {},{},{}", c[0], c[1], c[2]);
  };
  return fmt::format("the darker colour, {}, is up, and {} is down", name(colours_[number_of_up()]),
                     name(colours_[1 - number_of_up()]));
}

// Which colour is up shows only with the second one. Until then rows are all alike, and are
// counted.
void Picture::read(const std::function<void(const Bytes&)>& take) {
  const Bytes plain(lattice_.width);
  Bytes pixels(lattice_.width);
  Bytes slices;
  for (std::int64_t read = 0, y = 0; read < lattice_.height; ++read) {
    read_row(read, pixels);
    if (colours_.size() < 2 && read + 1 < lattice_.height) continue;
    for (const std::uint8_t up = number_of_up(); y <= read; ++y) {
      const Bytes& row = y < read ? plain : pixels;
      slices.resize(slices.size() + lattice_.slice_bytes());
      std::uint8_t* slice = slices.data() + slices.size() - lattice_.slice_bytes();
      for (const int x : {0, 1}) {
        std::uint8_t* half = slice + colour_of(x, y) * lattice_.half_slice_bytes();
        for (std::size_t j = 0; j < row.size() / 2; ++j)
          half[j / 8] |= static_cast<std::uint8_t>((row[2 * j + x] == up ? 1 : 0) << j % 8);
      }
      if (std::ssize(slices) >= piece_bytes || y + 1 == lattice_.height)
        take(std::exchange(slices, {}));
    }
  }
}

}  // namespace ising
