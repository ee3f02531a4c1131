// Netpbm's PBM, PGM and PPM, which begin with P1, P2 and P3 as text, and P4, P5 and P6 as bytes.
//
// People write these by hand, and nothing in a raster marks its end. So only the amount of data can
// show that a header does not fit it.
#include <fmt/format.h>

#include "host/input/picture.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

bool is_blank(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_digit(int c) { return c >= '0' && c <= '9'; }

struct Header {
  char kind = 0;
  Lattice size;
  std::int64_t largest = 1;  // of a sample

  bool is_plain() const { return kind <= '3'; }
  bool is_bitmap() const { return kind == '1' || kind == '4'; }
  std::int64_t channels() const { return kind == '3' || kind == '6' ? 3 : 1; }
  std::int64_t sample_bytes() const { return largest > 255 && !is_plain() ? 2 : 1; }
  std::int64_t row_bytes() const {  // at least, if it is plain
    return kind == '4' ? ceil_div(size.width, 8) : size.width * channels() * sample_bytes();
  }
  std::int64_t raster_bytes() const { return size.height * row_bytes(); }
};

class Netpbm : public Picture {
 public:
  Netpbm(File file, char kind)
      : Picture(std::move(file)), in_(*file_.stream->rdbuf()), header_(read_header(kind)) {
    set_size(header_.size,
             static_cast<double>(header_.size.height) * static_cast<double>(header_.row_bytes()));
    white_ = header_.largest;
    if (header_.is_plain()) return;
    row_.resize(header_.row_bytes());
    end_header(header_);
  }

 private:
  int take() {
    const int c = in_.sbumpc();
    taken_ += c == EOF ? 0 : 1;
    return c;
  }

  // A comment counts as the line end that ends it.
  int next() {
    int c = take();
    after_comment_ = c == '#';
    while (after_comment_ && c != '\n' && c != '\r' && c != EOF) c = take();
    saw_crlf_ = saw_crlf_ || (last_ == '\r' && c == '\n');
    return last_ = c;
  }

  int next_mark() {
    while (is_blank(next())) {
    }
    return last_;
  }

  // Also takes the one blank after it. Negative if it is no number.
  std::int64_t number() {
    if (next_mark() == EOF) truncated();
    std::int64_t value = 0;
    for (; is_digit(last_) && value < INT64_MAX / 1000; next()) value = 10 * value + last_ - '0';
    return is_blank(last_) || last_ == EOF ? value : -1;
  }

  Header read_header(char kind) {
    Header header{kind, {number(), number()}};
    if (header.size.width < 0 || header.size.height < 0)
      throw BadValue("its header has no width and height that can be; save it again");
    if (!header.is_bitmap()) header.largest = number();
    if (header.largest < 1 || header.largest > 65535)
      throw BadValue("its header lacks the largest value; add a line like 255 after the size");
    return header;
  }

  // By pbm(5) one blank ends the header, and a comment's line end is not that blank. Some programs
  // do take it for that, and some write CR LF. Where the data fit exactly, they tell what was
  // meant.
  void end_header(const Header& header) {
    const std::int64_t spare =
        file_.bytes < 0 ? -1
                        : file_.bytes - in_.pubseekoff(0, std::ios::cur) - header.raster_bytes();
    if (spare == 0) return;
    while (after_comment_ && in_.sgetc() == '#') next();
    const bool ends_crlf = last_ == '\r' && in_.sgetc() == '\n' && (spare == 1 || saw_crlf_);
    if (after_comment_ ? is_blank(in_.sgetc()) : ends_crlf) take();
  }

  // The ith of its row.
  std::int64_t sample(std::int64_t i) {
    const auto byte = [&](std::int64_t at) { return static_cast<std::uint8_t>(row_[at]); };
    if (header_.kind == '4') return 1 - (byte(i / 8) >> (7 - i % 8) & 1);  // 1 is black in a PBM
    if (header_.kind == '1' && next_mark() == EOF) truncated();
    if (header_.kind == '1') return '1' - last_;
    if (header_.is_plain()) return number();
    return header_.sample_bytes() == 1 ? byte(i) : byte(2 * i) << 8 | byte(2 * i + 1);
  }

  void read_row(std::int64_t y, Bytes& pixels) override {
    constexpr std::size_t telling_bytes = 8;
    if (in_.sgetn(row_.data(), std::ssize(row_)) != std::ssize(row_)) truncated();
    raster_start_ += row_.substr(0, telling_bytes - raster_start_.size());
    const std::int64_t channels = header_.channels();
    for (std::int64_t x = 0; x < std::ssize(pixels); ++x) {
      const std::int64_t first = sample(channels * x);
      const Colour colour = channels == 1 ? Colour{first, first, first}
                                          : Colour{first, sample(3 * x + 1), sample(3 * x + 2)};
      if (std::ranges::min(colour) < 0 || std::ranges::max(colour) > white_) {
        throw BadValue(fmt::format("the pixel at x = {}, y = {} is no number from 0 to {}; mend it",
                                   x, y, white_));
      }
      pixels[x] = number_of(colour, x, y);
    }
    if (y + 1 < lattice().height) return;
    header_.is_plain() ? check_plain_end() : check_raw_end();
  }

  // Any remark may follow, but no more pixels.
  void check_plain_end() {
    if (!is_digit(next_mark())) return;
    const bool by_one = header_.is_bitmap() && !is_digit(next_mark());
    refuse_extra_data(by_one ? largest_value_line : wrong_size);
  }

  void check_raw_end() {
    const std::size_t digits = raster_start_.find_first_not_of("0123456789");
    const std::int64_t line = header_.is_bitmap() && digits > 0 && digits < raster_start_.size() &&
                                      is_blank(raster_start_[digits])
                                  ? static_cast<std::int64_t>(digits) + 1
                                  : 0;
    taken_ = 0;
    if (only_pictures_follow() && (line == 0 || taken_ != line)) return;
    // A pipe may never end, so this counts no further than the causes below need.
    const std::int64_t unpacked = lattice().sites() - header_.raster_bytes();
    while (taken_ < unpacked + line + 2 && take() != EOF) {
    }
    if (header_.is_bitmap() && taken_ >= unpacked && taken_ < unpacked + line + 2) {
      refuse_extra_data(
          "it has a byte for each pixel, where P4 has a bit, so make it a PGM: P5, the size, and "
          "then the largest value");
    }
    if (line > 0) refuse_extra_data(largest_value_line);
    refuse_extra_data(raster_start_.starts_with('#')
                          ? "the pixels must follow the header at once, so move the comment up"
                          : wrong_size);
  }

  // Whole ones, with any blanks between them.
  bool only_pictures_follow() try {
    for (;;) {
      while (is_blank(in_.sgetc())) take();
      if (in_.sgetc() == EOF) return true;
      if (take() != 'P' || in_.sgetc() < '4' || in_.sgetc() > '6') return false;
      const Header header = read_header(static_cast<char>(take()));
      if (std::max(header.size.width, header.size.height) > max_side) return false;
      end_header(header);
      for (std::int64_t left = header.raster_bytes(); left > 0; --left) {
        if (take() == EOF) return false;
      }
    }
  } catch (const BadValue&) {
    return false;
  }

  [[noreturn]] void refuse_extra_data(const char* cause) const {
    throw BadValue(fmt::format("it has more data than its {} x {} pixels; {}", lattice().width,
                               lattice().height, cause));
  }

  static constexpr const char* largest_value_line =
      "a PBM has no largest value after its size, so remove that line";
  static constexpr const char* wrong_size = "correct the size in its header, or save it again";

  std::streambuf& in_;
  std::int64_t taken_ = 0;  // bytes, by take()
  int last_ = 0;
  bool after_comment_ = false;
  bool saw_crlf_ = false;
  Header header_;
  std::string row_;           // of a raw file
  std::string raster_start_;  // which may be a line that was meant for the header
};

}  // namespace

std::unique_ptr<Picture> Picture::netpbm(File file, char kind) {
  return std::make_unique<Netpbm>(std::move(file), kind);
}

}  // namespace ising
