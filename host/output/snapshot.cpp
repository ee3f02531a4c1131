#include "host/output/snapshot.hpp"

#include <fmt/format.h>
#include <png.h>

#include <utility>

#include "host/support/values.hpp"

namespace ising {

Bytes pixels_of(std::span<const std::uint8_t> slice, std::int64_t y) {
  // Bits 0 to 3 go to bits 7, 5, 3 and 1.
  const auto spread = [](unsigned bits) {
    return (bits & 1) << 7 | (bits & 2) << 4 | (bits & 4) << 1 | (bits & 8) >> 2;
  };
  const std::size_t half = slice.size() / 2;
  const auto even = slice.subspan(colour_of(0, y) * half, half);
  const auto odd = slice.subspan(colour_of(1, y) * half, half);
  Bytes pixels(slice.size());
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    const int shift = i % 2 == 0 ? 0 : 4;
    pixels[i] =
        static_cast<std::uint8_t>(spread(even[i / 2] >> shift) | spread(odd[i / 2] >> shift) >> 1);
  }
  return pixels;
}

Snapshot::Snapshot(const std::string& name, const Lattice& lattice)
    : file_(name), lattice_(lattice) {
  if (name.ends_with(".png")) {
    start_png();
  } else {
    file_.write(fmt::format("P4\n{} {}\n", lattice.width, lattice.height));
  }
}

Snapshot::~Snapshot() { png_destroy_write_struct(&png_, &info_); }

// libpng encodes into memory, so that a full disk is reported from here and not from inside it.
void Snapshot::start_png() {
  png_ = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  info_ = png_create_info_struct(png_);
  if (info_ == nullptr) throw std::bad_alloc();
  const auto append = [](png_structp png, png_bytep bytes, std::size_t count) {
    static_cast<std::string*>(png_get_io_ptr(png))->append(bytes, bytes + count);
  };
  png_set_write_fn(png_, &encoded_, append, [](png_structp) {});
  png_set_user_limits(png_, max_side, max_side);
  png_set_IHDR(png_, info_, static_cast<png_uint_32>(lattice_.width),
               static_cast<png_uint_32>(lattice_.height), 1, PNG_COLOR_TYPE_GRAY,
               PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_write_info(png_, info_);
  png_set_invert_mono(png_);  // 1 is black in PBM and white in PNG
}

void Snapshot::add(const Bytes& slices) {
  for (std::span rest(slices); !rest.empty(); rest = rest.subspan(lattice_.slice_bytes())) {
    const Bytes pixels = pixels_of(rest.first(lattice_.slice_bytes()), y_++);
    if (png_ != nullptr) {
      png_write_row(png_, pixels.data());
    } else {
      encoded_.append(pixels.begin(), pixels.begin() + ceil_div(lattice_.width, 8));
    }
  }
  if (png_ != nullptr && y_ == lattice_.height) png_write_end(png_, nullptr);
  file_.write(std::exchange(encoded_, {}));
  if (y_ == lattice_.height) file_.finish();
}

}  // namespace ising
