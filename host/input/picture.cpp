#include "host/input/picture.hpp"

#include <fmt/format.h>

#include <cstring>
#include <utility>

#include "common/messages.hpp"
#include "host/support/files.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

// Stretching the greys first keeps two dark colours apart. ImageMagick 7 would count an alpha
// channel among them.
constexpr const char* to_two_colours =
    "-background white -flatten -alpha off -colorspace Gray -auto-level -threshold 50%";

// The shell opens the files, because ImageMagick reads a meaning into many names.
std::string convert(const std::string& name, const std::string& how) {
  return fmt::format("ImageMagick does that: convert - {} png:- <{} >{}", how,
                     printable(shell_line({name})), unused_name("start-", ".png"));
}

bool is_black_or_white(const Colour& colour) {
  return colour == Colour{} || colour == Colour{white, white, white};
}

}  // namespace

Picture::Picture(std::string name) : name_(std::move(name)) {
  std::ifstream file(name_, std::ios::binary);
  if (file.peek() == 0xef) file.ignore(3);  // an editor's byte-order mark
  if (!file)
    throw BadValue(
        fmt::format("{}; choose one of cold, hot, or a picture's file", std::strerror(errno)));
  reader_ = read_pixels(std::move(file));
  if (!reader_) {
    throw BadValue("not a PNG, PBM, PGM or PPM picture; make it one, with two colours. " +
                   convert(name_, to_two_colours));
  }
  const std::int64_t width = lattice().width;
  const std::int64_t height = lattice().height;
  const std::string sides = fmt::format("the picture is {} x {}", width, height);
  if (std::min(width, height) < 4 || std::max(width, height) > max_side)
    throw BadValue(fmt::format("{}; use one with sides from 4 to {}", sides, max_side));
  if (width % 2 != 0 || height % 2 != 0) {
    const std::string even = fmt::format("{}x{}", width / 2 * 2, height / 2 * 2);
    throw BadValue(fmt::format("{}, and a checkerboard needs even sides; crop it to {}. {}", sides,
                               even, convert(name_, "-crop " + even + "+0+0 +repage")));
  }
}

bool Picture::is_second(const Colour& colour, std::int64_t x, std::int64_t y) {
  if (std::ranges::find(colours_, colour) == colours_.end()) colours_.push_back(colour);
  if (colours_.size() <= 2) return colour != colours_[0];
  throw BadValue(
      fmt::format("the pixel at x = {}, y = {} has a third colour; reduce the picture to two. {}",
                  x, y, convert(name_, to_two_colours)));
}

bool Picture::first_is_up() const {
  const auto brightness = [](const Colour& c) {  // by Rec. 709; a tie goes by the channels
    return std::pair(2126 * c[0] + 7152 * c[1] + 722 * c[2], c);
  };
  if (colours_.size() == 2) return brightness(colours_[0]) < brightness(colours_[1]);
  require(is_black_or_white(colours_[0]),
          "its only colour is neither black nor white; for equal spins, use --start cold");
  return colours_[0] == Colour{};
}

std::string Picture::remark() const {
  if (std::ranges::all_of(colours_, is_black_or_white)) return "";
  const auto name = [](const Colour& c) {
    return fmt::format("RGB {},{},{}", c[0] / 257, c[1] / 257, c[2] / 257);
  };
  return fmt::format("the darker colour, {}, is up, and {} is down",
                     name(colours_[first_is_up() ? 0 : 1]), name(colours_[first_is_up() ? 1 : 0]));
}

// Which colour is up shows only with the second one. A row waits for that, and for its last pixels.
void Picture::read(const std::function<void(const Bytes&)>& take) {
  const auto mark = [size = lattice()](Bytes& slice, std::int64_t x, std::int64_t y) {
    slice.resize(size.slice_bytes());
    slice[colour_of(x, y) * size.part_bytes() + x / 16] |=
        static_cast<std::uint8_t>(1 << x / 2 % 8);
  };
  Bytes all_up;
  for (std::int64_t x = 0; x < lattice().width; ++x) mark(all_up, x, 0);
  std::map<std::int64_t, Bytes> waiting;  // the second colour's pixels, by row
  Bytes piece;
  for (std::int64_t y = 0; y < lattice().height;) {
    const PixelReader::Row& row = reader_->next_row();
    Bytes& marks = waiting[row.y];
    for (std::int64_t x = row.first_x; const Colour& colour : row.pixels) {
      if (is_second(colour, x, row.y)) mark(marks, x, row.y);
      x += row.step;
    }
    if (colours_.size() < 2 && row.whole_rows < lattice().height) continue;
    for (const bool inverts = first_is_up(); y < row.whole_rows; waiting.erase(y++)) {
      Bytes& slice = waiting[y];
      slice.resize(all_up.size());
      for (std::size_t i = 0; inverts && i < slice.size(); ++i) slice[i] ^= all_up[i];
      piece.insert(piece.end(), slice.begin(), slice.end());
      if (std::ssize(piece) >= piece_bytes || y + 1 == lattice().height)
        take(std::exchange(piece, {}));
    }
  }
}

}  // namespace ising
