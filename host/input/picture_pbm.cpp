// Netpbm's bitmaps: plain, P1, and raw, P4.
#include <fmt/format.h>

#include "host/input/picture.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

bool is_blank(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_digit(int c) { return c >= '0' && c <= '9'; }

class Pbm : public Picture {
 public:
  Pbm(File file, bool plain) : file_(std::move(file)), in_(*file_.stream->rdbuf()), plain_(plain) {
    const Lattice size{number(), number()};
    const auto rows = static_cast<double>(size.height);
    set_size(size, file_, rows * static_cast<double>(plain ? size.width : ceil_div(size.width, 8)));
    packed_.resize(plain ? 0 : ceil_div(size.width, 8));
    if (!plain) end_header();
  }

 private:
  // A comment counts as the line end that ends it.
  int next() {
    int c = in_.sbumpc();
    if (c == '#') {
      while (c != '\n' && c != '\r' && c != EOF) c = in_.sbumpc();
    }
    if (c == EOF) truncated();
    saw_crlf_ = saw_crlf_ || (last_ == '\r' && c == '\n');
    return last_ = c;
  }

  int next_mark() {
    while (is_blank(next())) {
    }
    return last_;
  }

  // Also takes the one blank after it.
  std::int64_t number() {
    std::int64_t value = 0;
    for (next_mark(); is_digit(last_) && value < INT64_MAX / 100; next())
      value = 10 * value + last_ - '0';
    if (!is_blank(last_))
      throw BadValue("its header has no width and height that can be; save it again");
    return value;
  }

  // By the format a line feed after a carriage return would be the first eight pixels. The file's
  // size tells what was meant, or else its other line ends.
  void end_header() {
    if (last_ != '\r' || in_.sgetc() != '\n') return;
    const std::int64_t spare = file_.bytes < 0 ? -1
                                               : file_.bytes - in_.pubseekoff(0, std::ios::cur) -
                                                     lattice().height * std::ssize(packed_);
    if (spare == 1 || (spare != 0 && saw_crlf_)) in_.sbumpc();
  }

  void read_row(std::int64_t y, Bytes& black) override {
    if (in_.sgetn(packed_.data(), std::ssize(packed_)) != std::ssize(packed_)) truncated();
    for (std::size_t x = 0; x < black.size(); ++x) {
      const int bit = plain_ ? next_mark() - '0' : packed_[x / 8] >> (7 - x % 8) & 1;
      if (bit != 0 && bit != 1)
        throw BadValue(
            fmt::format("the pixel at x = {}, y = {} is neither 0 nor 1; mend it", x, y));
      black[x] = static_cast<std::uint8_t>(bit);
    }
  }

  File file_;
  std::streambuf& in_;
  bool plain_;
  std::string packed_;  // a row of a raw file
  int last_ = 0;
  bool saw_crlf_ = false;
};

}  // namespace

std::unique_ptr<Picture> Picture::pbm(File file, bool plain) {
  return std::make_unique<Pbm>(std::move(file), plain);
}

}  // namespace ising
