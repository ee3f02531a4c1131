#include "host/input/pixel_reader.hpp"

#include <png.h>

#include <cctype>

#include "host/support/values.hpp"

namespace ising {
namespace {

// PBM, PGM and PPM begin with P1, P2 and P3 as text, and with P4, P5 and P6 as bytes.
class Netpbm : public PixelReader {
 public:
  Netpbm(std::ifstream file, char kind) : file_(std::move(file)), kind_(kind) {
    size = {number(), number()};
    if (kind != '1' && kind != '4') largest_ = number();
    check(largest_ >= 1 && largest_ <= white);
    if (is_plain()) return;
    const int end = in_.sbumpc();  // of the header, which is one blank or line end
    check(std::isspace(end) != 0);
    if (end == '\r' && in_.sgetc() == '\n') in_.sbumpc();
  }

  const Row& next_row() override {
    row_.pixels.resize(size.width);
    for (std::int64_t x = 0; Colour & colour : row_.pixels) {
      colour.fill(sample(x++));
      for (int i = 1; i < 3 && (kind_ == '3' || kind_ == '6'); ++i) colour[i] = sample(x);
    }
    row_.whole_rows = ++row_.y + 1;
    if (row_.whole_rows < size.height) return row_;
    while (std::isspace(in_.sgetc()) != 0) in_.sbumpc();  // then a remark, or another picture
    check(is_plain() ? std::isdigit(skip_comments()) == 0
                     : in_.sgetc() == EOF || (in_.sbumpc() == 'P' && in_.sgetc() == kind_));
    return row_;
  }

 private:
  static void check(bool is_sound) {
    require(
        is_sound,
        "its pixels do not fit its header, which is P1 to P6, the width, the height and, unless "
        "it is a PBM, the largest value; correct that, or save the picture again");
  }

  bool is_plain() const { return kind_ <= '3'; }

  // And blanks. Gives the next character.
  int skip_comments() {
    bool in_comment = false;
    for (int c = in_.sgetc();; c = in_.snextc()) {
      in_comment = c == '#' || (in_comment && c != '\n' && c != '\r');
      if (c == EOF || (!in_comment && std::isspace(c) == 0)) return c;
    }
  }

  std::int64_t number(int most_digits = 18) {
    check(std::isdigit(skip_comments()) != 0);
    std::int64_t value = 0;
    for (; most_digits > 0 && std::isdigit(in_.sgetc()) != 0; --most_digits)
      value = 10 * value + in_.sbumpc() - '0';
    return value;
  }

  int byte() {
    check(in_.sgetc() != EOF);
    return in_.sbumpc();
  }

  // 1 is black in a PBM.
  std::int32_t sample(std::int64_t x) {
    if (kind_ == '4' && x % 8 == 0) bits_ = byte();
    if (kind_ == '4') return (bits_ >> (7 - x % 8) & 1) == 0 ? white : 0;
    std::int64_t value = kind_ == '1' ? 1 - number(1) : is_plain() ? number() : byte();
    if (!is_plain() && largest_ > 255) value = value << 8 | byte();
    check(value >= 0 && value <= largest_);
    return static_cast<std::int32_t>(value * white / largest_);
  }

  std::ifstream file_;
  std::streambuf& in_ = *file_.rdbuf();
  char kind_;
  std::int64_t largest_ = 1;
  int bits_ = 0;
  Row row_;
};

// libpng's callbacks throw, which unwinds its frames as its own longjmp would.
class Png : public PixelReader {
 public:
  explicit Png(std::ifstream file) : file_(std::move(file)) {
    png_set_read_fn(png_, &file_, [](png_structp png, png_bytep bytes, std::size_t count) {
      if (!static_cast<std::ifstream*>(png_get_io_ptr(png))
               ->read(reinterpret_cast<char*>(bytes), static_cast<std::streamsize>(count)))
        png_error(png, "it is truncated");
    });
    png_set_sig_bytes(png_, 2);
    png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);  // all but the pixels'
    png_read_info(png_, info_);
    png_set_expand_16(png_);
    png_set_gray_to_rgb(png_);
    png_set_add_alpha(png_, white, PNG_FILLER_AFTER);
    size = {png_get_image_width(png_, info_), png_get_image_height(png_, info_)};
    is_interlaced_ = png_get_interlace_type(png_, info_) != PNG_INTERLACE_NONE;
    row_.y = is_interlaced_ ? -PNG_PASS_ROW_OFFSET(0) : -1;
  }

  // What is transparent is seen on white.
  const Row& next_row() override {
    is_interlaced_ ? advance_in_passes() : void(row_.whole_rows = ++row_.y + 1);
    bytes_.resize(8 * size.width);
    png_read_row(png_, bytes_.data(), nullptr);
    row_.pixels.resize(ceil_div(size.width - row_.first_x, row_.step));
    for (const std::uint8_t* pixel = bytes_.data(); Colour & colour : row_.pixels) {
      const auto sample = [&](int i) -> std::int64_t {
        return pixel[2 * i] << 8 | pixel[2 * i + 1];
      };
      for (int i = 0; i < 3; ++i)
        colour[i] = static_cast<std::int32_t>(white - (white - sample(i)) * sample(3) / white);
      pixel += 8;
    }
    if (row_.whole_rows == size.height) png_read_end(png_, nullptr);
    return row_;
  }

 private:
  // With a side of 4, a pass may be empty. The last one has the odd rows.
  void advance_in_passes() {
    row_.y += PNG_PASS_ROW_OFFSET(pass_);
    while (row_.y >= size.height || PNG_PASS_START_COL(pass_) >= size.width) {
      ++pass_;
      row_.y = PNG_PASS_START_ROW(pass_);
    }
    row_.first_x = PNG_PASS_START_COL(pass_);
    row_.step = PNG_PASS_COL_OFFSET(pass_);
    row_.whole_rows = pass_ + 1 == PNG_INTERLACE_ADAM7_PASSES ? row_.y + 1 : 0;
  }

  static void fail(png_structp /*png*/, png_const_charp what) {
    throw BadValue("the PNG is damaged (" + printable(what) + "); save or copy it again");
  }

  std::ifstream file_;
  png_structp png_ = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, fail,
                                            [](png_structp, png_const_charp) {});
  png_infop info_ = png_create_info_struct(png_);
  std::shared_ptr<void> owner_{nullptr,
                               [this](void*) { png_destroy_read_struct(&png_, &info_, nullptr); }};
  bool is_interlaced_ = false;
  int pass_ = 0;
  Bytes bytes_;
  Row row_;
};

}  // namespace

std::unique_ptr<PixelReader> read_pixels(std::ifstream file) {
  std::string magic(2, '\0');
  file.read(magic.data(), 2);
  if (magic >= "P1" && magic <= "P6") return std::make_unique<Netpbm>(std::move(file), magic[1]);
  return magic == "\x89P" ? std::make_unique<Png>(std::move(file)) : nullptr;
}

}  // namespace ising
