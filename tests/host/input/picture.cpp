#include "host/input/picture.hpp"

#include <fmt/format.h>

#include "host/output/snapshot.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "tests/support/lattices.hpp"
#include "tests/support/sandbox.hpp"

using namespace ising;
using namespace std::string_literals;

namespace {

Bytes slices_of(const std::string& file) {
  Bytes all;
  Picture(file).read(
      [&](const Bytes& slices) { all.insert(all.end(), slices.begin(), slices.end()); });
  return all;
}

Bytes slices_in(const Sandbox& box, const std::string& bytes) {
  box.write("picture", bytes);
  return slices_of(box.path("picture"));
}

}  // namespace

TEST_CASE("a snapshot is read back, also as netpbm rewrites it in every kind of PBM and PNG") {
  Dice dice(60);
  const Sandbox box;
  Words forms{"cat a.png", "cat a.pbm", "pnmtoplainpnm a.pbm",
              "pnmtoplainpnm a.pbm | sed 's/$/ # note\\r/'"};
  for (const std::string interlace : {"", " -interlace"}) {
    for (const char* form :
         {"pnmtopng <a.pbm", "pamdepth 3 a.pbm | pnmtopng -force",
          "pamdepth 255 a.pbm | pnmtopng -force",
          "pamdepth 65535 a.pbm | pnmtopng -force -alpha=opaque.pgm",
          "ppmtoppm <a.pbm | pnmtopng -force", "ppmtoppm <a.pbm | pamdepth 65535 | pnmtopng -force",
          "pgmtoppm black-red a.pbm | pnmtopng -transparent=red",
          "ppmtoppm <black.pbm | pnmtopng -force -alpha=ink.pgm"})
      forms.push_back(form + interlace);
  }
  for (const Lattice lattice : {Lattice{4, 4}, Lattice{6, 10}, Lattice{134, 22}}) {
    const Bytes slices =
        Spins(random_model(dice, lattice), {0, lattice.height}).read({0, lattice.height});
    for (const char* name : {"a.pbm", "a.png"}) Snapshot(box.path(name), {lattice}).add(slices);
    box.shell(fmt::format(
        "pbmmake -black {0} {1} >black.pbm; pgmmake -maxval 65535 1 {0} {1} >opaque.pgm; pnminvert "
        "a.pbm | pamdepth 255 >ink.pgm",
        lattice.width, lattice.height));
    for (const std::string& form : forms) {
      INFO(form, " at ", lattice.width);
      CHECK((slices_in(box, box.shell(form).output) == slices));
    }
  }
}

TEST_CASE("a raw PBM may have comments and any line ends, and pixels that look like them") {
  const Sandbox box;
  const Bytes wanted = slices_in(box, "P1 8 4 00001010 00100011 00100000 00001101");
  for (const char* header :
       {"P4\n8 4\n", "P4\r\n# c\r\n8 4\r\n", "P4\r8\t4 ", "P4#c\n8#c\n4\n", "P4\n8 4\r\n"})
    CHECK_MESSAGE(slices_in(box, header + "\n# \r"s) == wanted, header);
  CHECK(slices_in(box, "P4 8 4\n\n# \rP4 4 4\nabcd\n") == wanted);  // more pictures may follow
}

TEST_CASE("of any two colours the darker is up, and the run says which") {
  const Sandbox box;
  box.write("a.pbm", file_text("tests/data/start.pbm"));
  for (const auto& one : std::map<std::string, std::string>{
           {"pgmtoppm blue-red a.pbm", "RGB 0,0,255, is up"},
           {"pgmtoppm blue-red a.pbm | pnmtopng", "RGB 0,0,255, is up"},
           {"pamdepth 255 a.pbm | pamfunc -divisor 255", "is up, and RGB 1,1,1 is down"},
           {"pamdepth 255 a.pbm | pamfunc -divisor 255 | pnmtopng -force", "RGB 1,1,1"},
           {"pamdepth 255 a.pbm | pamfunc -divisor 255 | pnmtoplainpnm", "RGB 1,1,1"}}) {
    INFO(one.first);
    CHECK((slices_in(box, box.shell(one.first).output) == slices_of("tests/data/start.pbm")));
    Picture picture(box.path("picture"));
    picture.read([](const Bytes&) {});
    CHECK_MENTIONS(picture.remark(), one.second);
  }
}

TEST_CASE("a picture that is no lattice is refused with the cause") {
  const Sandbox box;
  const std::string png = file_text("tests/data/start.png");
  for (const auto& one : std::map<std::string, std::string>{
           {"P4 7 4\nabcd", "even sides"},
           {"P4 2 2\nab", "sides from 4"},
           {"P4 8 99999999999\nab", "sides from 4"},
           {"P4 99999999999999999999999 4\nab", "sides from 4"},
           {"P4 -8 4\nabcd", "do not fit its header"},
           {"P4 4000000 4000000\nab", "do not fit its header"},
           {"P4 8 4\nabc", "do not fit its header"},
           {"P1 4 4 0000 0200 0000 0000", "do not fit its header"},
           {"P4 8 4\n" + std::string(32, '\1'), "do not fit its header"},
           {"P4 8 4\n255\nabcd", "do not fit its header"},
           {"P4 8 4\n1\nabcd", "do not fit its header"},
           {"P1 4 4 1 0000 0100 0000 0000", "do not fit its header"},
           {"P4 8 4\nabcdefgh", "do not fit its header"},
           {"P4 8 4\n# note\nabcd", "do not fit its header"},
           {"P4 8 4\nabcdPx", "do not fit its header"},
           {"P2 4 4 2 0 1 2 0 0 0 0 0 0 0 0 0 0 0 0 0", "x = 2, y = 0 has a third colour"},
           {"P4 8 4#c\n\nabcd", "do not fit its header"},
           {"GIF89a", "not a PNG, PBM, PGM or PPM"},
           {"", "not a PNG, PBM, PGM or PPM"},
           {box.shell("pgmmake 0.5 4 4 | pnmtopng").output, "neither black nor white"},
           {box.shell("ppmmake blue 4 4 | pnmtopng").output, "neither black nor white"},
           {box.shell("pgmmake 0.5 4 4 >half; pbmmake -black 4 4 | pnmtopng -alpha=half").output,
            "neither black nor white"},
           {box.shell("pbmmake 9000 9000 | pnmtopng | head -c 900").output, "truncated"}}) {
    CHECK_THROWS_WITH(slices_in(box, one.first), doctest::Contains(one.second.c_str()));
  }
  CHECK(slices_in(box, png) == slices_of("tests/data/start.pbm"));
  for (std::size_t size = 0; size < png.size(); ++size)
    CHECK_THROWS_AS(slices_in(box, png.substr(0, size)), BadValue);
}
