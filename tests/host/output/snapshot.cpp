#include "host/output/snapshot.hpp"

#include <png.h>

#include "tests/support/lattices.hpp"
#include "tests/support/sandbox.hpp"

using namespace ising;

TEST_CASE("PBM and PNG show every spin in its place") {
  Dice dice(16);
  const Sandbox box;
  for (const std::int64_t width : {4, 10, 16, 22, 136}) {
    const Model model = random_model(dice, {width, 6});
    const Spins stripe(model, {0, 6});
    for (const char* name : {"a.pbm", "a.png"}) {
      Snapshot snapshot(box.path(name), {model.lattice});
      for (const Rows rows : {Rows{0, 1}, Rows{1, 6}}) snapshot.add(stripe.read(rows));
    }

    std::string pbm = "P4\n" + std::to_string(width) + " 6\n";
    Bytes grey;
    for (std::int64_t y = 0; y < 6; ++y) {
      for (std::int64_t x = 0; x < width; ++x) {
        if (x % 8 == 0) pbm += '\0';
        if (stripe.spin(x, y) == 1) pbm.back() = static_cast<char>(pbm.back() | 0x80 >> x % 8);
        grey.push_back(stripe.spin(x, y) == 1 ? 0 : 255);
      }
    }
    CHECK(box.read("a.pbm") == pbm);

    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    REQUIRE(png_image_begin_read_from_file(&image, box.path("a.png").c_str()) != 0);
    Bytes decoded(PNG_IMAGE_SIZE(image));
    REQUIRE(png_image_finish_read(&image, nullptr, decoded.data(), 0, nullptr) != 0);
    CHECK(decoded == grey);
  }
}
