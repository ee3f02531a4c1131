// PNG of any colour type and depth. What is transparent counts as white.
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
  explicit Png(File file) : file_(std::move(file)) {
    const Decoder& first = decoders_.emplace_back(*this);
    const Lattice size{png_get_image_width(first.png, first.info),
                       png_get_image_height(first.png, first.info)};
    set_size(size, file_, static_cast<double>(size.sites()) / 8 / best_compression);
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
    const int sample_bytes = png_get_bit_depth(first.png, first.info) / 8;
    const int channels = png_get_channels(first.png, first.info);
    pixel_bytes_ = channels * sample_bytes;
    colour_bytes_ = pixel_bytes_ - (channels % 2 == 0 ? sample_bytes : 0);
  }

  std::uint8_t is_black(const std::uint8_t* pixel, std::int64_t x, std::int64_t y) const {
    const auto all_are = [&](int from, int to, int value) {
      return std::all_of(pixel + from, pixel + to, [=](int byte) { return byte == value; });
    };
    if (all_are(0, colour_bytes_, 255)) return 0;
    if (all_are(0, colour_bytes_, 0) && all_are(colour_bytes_, pixel_bytes_, 255)) return 1;
    if (colour_bytes_ < pixel_bytes_ && all_are(colour_bytes_, pixel_bytes_, 0)) return 0;
    throw BadValue(fmt::format(
        "the pixel at x = {}, y = {} is neither black nor white; threshold the picture, as "
        "ImageMagick's `convert IN -flatten -threshold 50% OUT` does",
        x, y));
  }

  void read_row(std::int64_t y, Bytes& black) override {
    if (y == 0) begin();
    for (int pass = 0; const Decoder& decoder : decoders_) {
      const std::int64_t first = interlaced_ ? PNG_PASS_START_COL(pass) : 0;
      const std::int64_t step = interlaced_ ? PNG_PASS_COL_OFFSET(pass) : 1;
      const bool has_row = !interlaced_ || PNG_ROW_IN_INTERLACE_PASS(y, pass) != 0;
      ++pass;
      if (!has_row || first >= lattice().width) continue;
      png_read_row(decoder.png, row_.data(), nullptr);
      const std::uint8_t* pixel = row_.data();
      for (std::int64_t x = first; x < lattice().width; x += step, pixel += pixel_bytes_)
        black[x] = is_black(pixel, x, y);
    }
    if (y + 1 == lattice().height) png_read_end(decoders_.back().png, nullptr);
  }

  File file_;
  std::int64_t offset_ = 2;  // of the stream
  std::list<Decoder> decoders_;
  bool interlaced_ = false;
  Bytes row_;
  int pixel_bytes_ = 0;
  int colour_bytes_ = 0;  // the rest are alpha
};

}  // namespace

std::unique_ptr<Picture> Picture::png(File file) { return std::make_unique<Png>(std::move(file)); }

}  // namespace ising
