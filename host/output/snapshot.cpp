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

Snapshot::Snapshot(const std::string& name, const Physics& physics)
    : file_(name), physics_(physics) {
  if (name.ends_with(".png")) {
    start_png();
  } else if (lattice_.has_bits()) {
    file_.write(fmt::format("P4\n{} {}\n", lattice_.width, lattice_.height));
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
  png_set_user_limits(png_, max_side, INT32_MAX);
  const std::int64_t width = lattice_.sides().front();
  if (lattice_.sites() / width > INT32_MAX)
    throw std::runtime_error("the lattice is too large for a PNG; use .raw");
  png_set_IHDR(png_, info_, static_cast<png_uint_32>(width),
               static_cast<png_uint_32>(lattice_.sites() / width), lattice_.has_bits() ? 1 : 8,
               PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
               PNG_FILTER_TYPE_DEFAULT);
  png_write_info(png_, info_);
  png_set_invert_mono(png_);  // 1 is black in PBM and white in PNG
}

void Snapshot::add_sites(const std::uint8_t* slice) {
  const auto [b, c] = lattice_.between;
  const std::int64_t a = lattice_.width / b / c;
  const std::int64_t bytes = lattice_.site_bytes;
  Bytes pixels(a);
  for (std::int64_t line = 0; line < b * c; ++line) {
    const std::int64_t y = line % b;
    const std::int64_t z = line / b;
    const std::uint8_t* even = slice + (y % 2 * 2 + z % 2 * 4) * lattice_.part_bytes() +
                               (z / 2 * b / 2 + y / 2) * a / 2 * bytes;
    for (std::int64_t x = 0; x < a; ++x) {
      const std::uint8_t* site = even + x % 2 * lattice_.part_bytes() + x / 2 * bytes;
      if (png_ == nullptr) encoded_.append(site, site + bytes);
      if (png_ != nullptr)
        pixels[x] = static_cast<std::uint8_t>(
            std::fmin(std::fmax(256 * physics_.theory->shade(site, physics_), 0), 255));
    }
    if (png_ != nullptr) png_write_row(png_, pixels.data());
  }
}

void Snapshot::add(const Bytes& slices) {
  for (std::span rest(slices); !rest.empty(); rest = rest.subspan(lattice_.slice_bytes()), ++y_) {
    if (!lattice_.has_bits()) {
      add_sites(rest.data());
      continue;
    }
    const Bytes pixels = pixels_of(rest.first(lattice_.slice_bytes()), y_);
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
