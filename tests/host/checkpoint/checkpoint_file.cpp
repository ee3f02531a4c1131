#include "host/checkpoint/checkpoint_file.hpp"

#include "host/physics/thresholds.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;
using doctest::Contains;

namespace {

CheckpointHeader some_run() {
  CheckpointHeader run{{{12, 6}, 2.5, Update::heatbath, Start::hot, UINT64_MAX, 1LL << 40, 7, 3},
                       {1LL << 35, {}, {-4, -6}},
                       1.5,
                       "/a b"};
  for (std::int64_t i = 0; i < 3; ++i) run.progress.series.add({-4 * i, 2 * i});
  return run;
}

LatticeSource lattice_of(std::uint8_t byte) {
  return [byte](const auto& take) {
    for (int piece = 0; piece < 2; ++piece) take(Bytes(6, byte));
  };
}

void write(const std::string& name, const CheckpointHeader& run, const LatticeSource& lattice) {
  SaveFile::write(name, [&](const auto& file) { Checkpoint::append(file, {run, lattice}); });
}

Save read(const std::string& name) { return Checkpoint::open(SaveFile::open(name)).load(); }

}  // namespace

TEST_CASE("a checkpoint gives back all that went in") {
  const Sandbox box;
  CheckpointHeader run = some_run();
  run.physics.thermalize_auto = true;
  write(box.path("c"), run, lattice_of(5));
  const Save save = read(box.path("c"));
  CHECK(save.header.progress == run.progress);
  CHECK(save.header.physics.seed == UINT64_MAX);
  CHECK(save.header.physics.thermalize_auto);
  CHECK(save.header.physics.odds == odds_of(run.physics));
  CHECK(encode(save.header) == encode(run));
  Bytes lattice;
  save.lattice([&](const Bytes& slices) { lattice = slices; });
  CHECK(lattice == Bytes(12, 5));
}

TEST_CASE("a half-written checkpoint is invisible, and the last good one stays") {
  const Sandbox box;
  write(box.path("c"), some_run(), lattice_of(5));
  const std::string good = box.read("c");
  const auto failing = [&](const auto& take) {
    take(Bytes(6, 9));
    CHECK(box.read("c") == good);
    throw WriteError("disk full");
  };
  CHECK_THROWS_AS(write(box.path("c"), some_run(), failing), WriteError);
  CHECK(box.read("c") == good);
  CHECK_FALSE(std::filesystem::exists(box.path("c.partial")));
}

TEST_CASE("every truncation and every changed byte of a checkpoint is refused") {
  const Sandbox box;
  write(box.path("c"), some_run(), lattice_of(5));
  const std::string good = box.read("c");
  const auto open = [&](const std::string& bytes) {
    box.write("bad", bytes);
    read(box.path("bad"));
  };
  for (std::size_t i = 1; i < good.size(); ++i) {
    CHECK_THROWS_WITH(open(good.substr(0, i)), Contains("truncated"));
    std::string changed = good;
    changed[i] = static_cast<char>(changed[i] ^ 0x10);
    CHECK_THROWS_AS(open(changed), BadValue);
  }
  CHECK_THROWS_WITH(open(good + "x"), Contains("corrupt"));
  CHECK_THROWS_WITH(open("P4\n8 8\n"), Contains("not a checkpoint"));
  CHECK_THROWS_WITH(open(""), Contains("not a checkpoint"));
  CHECK_THROWS_WITH(open(std::string(good).replace(8, 1, 1, checkpoint_version + 1)),
                    Contains("use a newer one"));
}

TEST_CASE("a checkpoint with a right checksum and impossible parameters is refused") {
  CheckpointHeader odd = some_run();
  odd.physics.lattice.width = 13;
  CHECK_THROWS_AS(decode(encode(odd)), BadValue);
  Bytes endless = encode(some_run());
  std::fill_n(endless.end() - 4, 4, 0xff);  // the length of the last list
  CHECK_THROWS_AS(decode(endless), BadValue);
}

TEST_CASE("each version's header is still that of its stored file, byte for byte") {
  for (std::uint32_t version = 1; version <= checkpoint_version; ++version) {
    const std::string name = "tests/data/version-" + std::to_string(version) + ".checkpoint";
    const Bytes header = encode(read(name).header, version);
    const std::string file = file_text(name);
    CHECK(file.substr(16, file.size() - 16 - 40) == std::string(header.begin(), header.end()));
  }
}

TEST_CASE("a new checkpoint has the mode of the one that it replaces") {
  namespace fs = std::filesystem;
  const Sandbox box;
  write(box.path("c"), some_run(), lattice_of(5));
  for (const auto mode : {fs::perms{0600}, fs::perms{0664}}) {
    fs::permissions(box.path("c"), mode);
    write(box.path("c"), some_run(), lattice_of(6));
    CHECK(fs::status(box.path("c")).permissions() == mode);
  }
}
