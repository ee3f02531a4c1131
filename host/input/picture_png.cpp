// PNG of any colour type and depth. What is transparent is seen on white.
//
// An interlaced picture is stored as seven passes, each over its whole height. So that no more than
// a row is ever in memory, seven decoders go through the file side by side, one in each pass.
#include <fmt/format.h>
#include <png.h>

#include <list>

#include "host/input/picture.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr double best_compression = 1032;  // of deflate

class Png : public Picture {
 public:
  explicit Png(File file) : Picture(std::move(file)) {
    const Decoder& first = decoders_.emplace_back(*this);
    const Lattice size{png_get_image_width(first.png, first.info),
                       png_get_image_height(first.png, first.info)};
    set_size(size, static_cast<double>(size.sites()) / 8 / best_compression);
    interlaced_ = png_get_interlace_type(first.png, first.info) != PNG_INTERLACE_NONE;
    if (interlaced_ && file_.bytes < 0)
      throw BadValue("an interlaced PNG cannot be read from a pipe; save it as a file");
  }

 private:
  struct Handles {
    Handles() = default;
    ~Handles() { png_destroy_read_struct(&png, &info, nullptr); }
    Handles(const Handles&) = delete;
    Handles& operator=(const Handles&) = delete;

    png_structp png = nullptr;
    png_infop info = nullptr;
  };

  // libpng's callbacks throw, which unwinds its frames as its own longjmp would.
  struct Decoder : Handles {
    explicit Decoder(Png& picture) : owner(picture) {
      const auto fail = [](png_structp, png_const_charp what) {
        throw BadValue(
            fmt::format("the PNG is damaged ({}); save or copy it again", printable(what)));
      };
      png = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, fail,
                                   [](png_structp, png_const_charp) {});
      info = png_create_info_struct(png);
      if (info == nullptr) throw std::bad_alloc();
      png_set_read_fn(png, this, [](png_structp self, png_bytep bytes, std::size_t count) {
        static_cast<Decoder*>(png_get_io_ptr(self))->fill(bytes, static_cast<std::int64_t>(count));
      });
      png_set_sig_bytes(png, static_cast<int>(offset));
      png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);  // all but the pixels'
      png_read_info(png, info);
      png_set_expand(png);
    }

    void fill(png_bytep bytes, std::int64_t count) {
      std::istream& stream = *owner.file_.stream;
      if (owner.offset_ != offset) stream.seekg(offset);
      if (!stream.read(reinterpret_cast<char*>(bytes), count)) truncated();
      owner.offset_ = offset += count;
    }

    Png& owner;
    std::int64_t offset = 2;
  };

  // Brings each decoder to its pass. With a side of 4, a pass may be empty.
  void begin() {
    while (interlaced_ && decoders_.size() < PNG_INTERLACE_ADAM7_PASSES)
      decoders_.emplace_back(*this);
    std::int64_t rows_before = 0;
    for (int pass = 0; const Decoder& decoder : decoders_) {
      png_read_update_info(decoder.png, decoder.info);
      row_.resize(png_get_rowbytes(decoder.png, decoder.info));
      for (std::int64_t y = 0; y < rows_before; ++y)
        png_read_row(decoder.png, row_.data(), nullptr);
      if (PNG_PASS_START_COL(pass) < lattice().width)
        rows_before += PNG_PASS_ROWS(lattice().height, pass);
      ++pass;
    }
    const Decoder& first = decoders_.front();
    sample_bytes_ = png_get_bit_depth(first.png, first.info) / 8;
    channels_ = png_get_channels(first.png, first.info);
    white_ = (1 << 8 * sample_bytes_) - 1;
  }

  // The channels are grey, or red, green and blue; and then alpha, if their number is even.
  Colour colour_at(const std::uint8_t* pixel) const {
    const auto sample = [&](std::int64_t i) -> std::int64_t {
      return sample_bytes_ == 1 ? pixel[i] : pixel[2 * i] << 8 | pixel[2 * i + 1];
    };
    Colour colour{sample(0), sample(channels_ > 2 ? 1 : 0), sample(channels_ > 2 ? 2 : 0)};
    if (const std::int64_t alpha = channels_ % 2 == 0 ? sample(channels_ - 1) : white_;
        alpha < white_) {
      for (std::int64_t& part : colour) part = white_ - (white_ - part) * alpha / white_;
    }
    return colour;
  }

  void read_row(std::int64_t y, Bytes& pixels) override {
    if (y == 0) begin();
    for (int pass = 0; const Decoder& decoder : decoders_) {
      const std::int64_t first = interlaced_ ? PNG_PASS_START_COL(pass) : 0;
      const std::int64_t step = interlaced_ ? PNG_PASS_COL_OFFSET(pass) : 1;
      const bool has_row = !interlaced_ || PNG_ROW_IN_INTERLACE_PASS(y, pass) != 0;
      ++pass;
      if (!has_row || first >= lattice().width) continue;
      png_read_row(decoder.png, row_.data(), nullptr);
      const std::uint8_t* pixel = row_.data();
      for (std::int64_t x = first; x < lattice().width;
           x += step, pixel += channels_ * sample_bytes_)
        pixels[x] = number_of(colour_at(pixel), x, y);
    }
    if (y + 1 == lattice().height) png_read_end(decoders_.back().png, nullptr);
  }

  std::int64_t offset_ = 2;  // of the stream
  std::list<Decoder> decoders_;
  bool interlaced_ = false;
  Bytes row_;
  std::int64_t sample_bytes_ = 0;
  std::int64_t channels_ = 0;
};

}  // namespace

std::unique_ptr<Picture> Picture::png(File file) { return std::make_unique<Png>(std::move(file)); }

}  // namespace ising
