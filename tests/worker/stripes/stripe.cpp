#include "tests/support/lattices.hpp"

using namespace ising;

TEST_CASE("a slice has colour 0 first, the first site in the lowest bit, and zero padding") {
  Spins stripe(Model{{20, 4}}, {0, 4});
  stripe.flip(0, 0);
  stripe.flip(19, 0);
  stripe.flip(2, 1);
  CHECK(stripe.read({0, 2}) == Bytes{0xfe, 0x03, 0xff, 0x01, 0xff, 0x03, 0xfd, 0x03});
}

TEST_CASE("a hot stripe starts as those rows of the whole lattice") {
  Dice dice(7);
  const Model model = random_model(dice, {300, 20});
  CHECK(Spins(model, {7, 12}).read({7, 12}) == Spins(model, {0, 20}).read({7, 12}));
}

TEST_CASE("rows that stay keep their place in memory when the boundaries move") {
  Dice dice(8);
  Spins stripe(random_model(dice, {4000, 4000}), {1000, 2000});
  const Bytes kept = stripe.read({1500, 2000});
  const std::uint64_t* place = stripe.words(0, 1500);
  stripe.set_owned({1500, 3900});
  CHECK(stripe.words(0, 1500) == place);
  CHECK(stripe.read({1500, 2000}) == kept);
}

TEST_CASE("slices of the wrong size are refused") {
  Spins stripe(Model{{20, 4}}, {0, 4});
  CHECK_THROWS_AS(stripe.write({0, 1}, Bytes(5)), std::logic_error);
}
