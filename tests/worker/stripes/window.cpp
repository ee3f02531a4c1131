#include "worker/stripes/window.hpp"

#include <cstring>

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("bytes that stay in a window keep their values wherever it goes, and new ones are zero") {
  constexpr std::int64_t step = 100'003;  // between the bytes that are looked at
  const Bytes zeros(step - 1);
  Dice dice(9);
  Window window;
  std::int64_t first = 5000;
  std::int64_t last = first;
  int relocations = 0;
  for (int move = 0; move < 60; ++move) {
    const std::int64_t begin = first + dice.between(-150, 150);
    const std::int64_t end = begin + dice.between(1, 300);
    const char* before = move > 0 ? window.at(begin * step) : nullptr;
    window.move_to(begin * step, end * step);
    relocations += window.at(begin * step) != before ? 1 : 0;
    for (std::int64_t i = begin; i < end; ++i) {
      const char mark = static_cast<char>(1 + i % 100);
      char& byte = *window.at(i * step);
      CHECK((byte == mark || (byte == 0 && (i < first || i >= last))));
      CHECK(std::memcmp(&byte + 1, zeros.data(), zeros.size()) == 0);
      byte = mark;
    }
    first = begin;
    last = end;
  }
  CHECK(relocations > 5);
}

TEST_CASE("a small window keeps its bytes when it grows, shrinks or moves away") {
  Dice dice(10);
  for (int trial = 0; trial < 200; ++trial) {
    Window window;
    const Rows old{50'000, 50'000 + dice.between(1, 20'000)};
    window.move_to(old.begin, old.end);
    std::memset(window.at(old.begin), 7, static_cast<std::size_t>(old.count()));
    const std::int64_t begin = dice.between(0, 100'000);
    const Rows now{begin, begin + dice.between(1, 50'000)};
    window.move_to(now.begin, now.end, dice.between(0, 1) << 20);
    CHECK(std::count(window.at(now.begin), window.at(now.end), 7) ==
          std::max<std::int64_t>(0, old.within(now).end - old.within(now).begin));
  }
}
