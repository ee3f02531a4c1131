#include "host/checkpoint/job_file.hpp"

#include <nlohmann/json.hpp>

#include "host/input/given_options.hpp"
#include "host/physics/ising/thresholds.hpp"
#include "host/support/text_file.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;
using doctest::Contains;

namespace {

Progress some_progress() {
  Progress progress{.sweep = 1LL << 35, .odds = Odds{thresholds_for(Update::heatbath, 2.25)}};
  for (const double i : {0, 1, 2}) progress.series.add({-4 * i, 0.3 * i, i}, 3);
  progress.last = {-8, 0.6, 2};
  progress.starts_agree = false;
  progress.lead_in.add({8, 2}, 1);
  return progress;
}

// Of no Ising lattice.
PointName some_point() { return {{3, 5, 2}, 4.5, 7}; }
constexpr Shape some_shape{2, 7};

LatticeSource lattice_of(std::uint8_t byte) {
  return [byte](const auto& take) {
    for (int piece = 0; piece < 2; ++piece) take(Bytes(7, byte));
  };
}

JobHeading some_heading() {
  return {{{"set", "q=3"}, {"start", "caf\xe9.png"}}, 77, true, "/m.c", 5, 1};
}

void write(const std::string& name, const LatticeSource& lattice,
           const Progress& progress = some_progress()) {
  SaveFile::write(name, [&](const SaveFile& file) {
    append_heading(file, some_heading());
    append_save(file, some_point(), some_shape, {progress, lattice});
  });
}

// The file "c" with these records, as a later release might write it.
SavedJob read_fields(const Sandbox& box, const std::string& json, std::uint32_t version = 5) {
  SaveFile::write(box.path("c"), [&](const SaveFile& file) {
    for (const auto& record : nlohmann::json::parse(json))
      file.append_block(version, nlohmann::json::to_cbor(record));
  });
  return read_job(box.path("c"));
}

}  // namespace

TEST_CASE("a checkpoint gives back all that went in, of any model and any replica") {
  const Sandbox box;
  write(box.path("c"), lattice_of(5));
  const SavedJob job = read_job(box.path("c"));
  CHECK(job.heading.options == some_heading().options);
  CHECK(job.heading.picture_checksum == 77);
  CHECK(job.saves.at(some_point()).shape == some_shape);
  const Save save = job.saves.at(some_point()).load();
  CHECK(save.progress == some_progress());
  Bytes lattice;
  save.lattice([&](const Bytes& slices) { lattice = slices; });
  CHECK(lattice == Bytes(14, 5));
}

TEST_CASE("fields and records that are unknown are passed over, and an unknown option is refused") {
  const Sandbox box;
  const SavedJob job = read_fields(
      box, R"([{"job": {"options": {"seed": "9"}, "new": 1, "records": 2}}, {"news": []},
      {"point": {"size": [8, 8]}, "row": {"sweeps_done": 5}, "estimates": {"binder": {"mean": 0.5}, "other": {}}}])");
  CHECK(saved_settings(job.heading).physics.seed == 9);
  CHECK(job.rows.at({{8, 8}}).statistics["binder"].mean == 0.5);
  CHECK_FALSE(job.rows.at({{8, 8}}).statistics["energy"].mean);
  CHECK_THROWS_WITH(saved_settings({{{"flavour", "x"}}}),
                    Contains("--flavour, which this release lacks"));
  CHECK_THROWS_WITH(read_fields(box, "[{}]", 6), Contains("use a newer one"));
}

TEST_CASE("a half-written checkpoint is invisible, and the last good one stays") {
  const Sandbox box;
  write(box.path("c"), lattice_of(5));
  const std::string good = box.read("c");
  const auto failing = [&](const auto& take) {
    take(Bytes(7, 9));
    CHECK(box.read("c") == good);
    throw WriteError("disk full");
  };
  CHECK_THROWS_AS(write(box.path("c"), failing), WriteError);
  CHECK(box.read("c") == good);
  CHECK_FALSE(std::filesystem::exists(box.path("c.partial")));
}

TEST_CASE("every truncation and every changed byte of a checkpoint is refused") {
  const Sandbox box;
  write(box.path("c"), lattice_of(5));
  const auto open = [&](const std::string& bytes) {
    box.write("bad", bytes);
    return read_job(box.path("bad"));
  };
  for (const std::string& good : {box.read("c"), file_text("tests/data/version-4.checkpoint")}) {
    for (std::size_t i = 1; i < good.size(); ++i) {
      CHECK_THROWS_WITH(open(good.substr(0, i)), Contains("truncated"));
      std::string changed = good;
      changed[i] = static_cast<char>(changed[i] ^ 0x10);
      CHECK_THROWS_AS(open(changed), BadValue);
    }
  }
  const SavedJob longer = open(box.read("c") + "x");
  CHECK_MENTIONS(longer.remarks.at(0), "last 1 bytes");
  CHECK_THROWS_WITH(open(file_text("tests/data/version-4.checkpoint") + "x"), Contains("corrupt"));
  CHECK_THROWS_WITH(open("P4\n8 8\n"), Contains("not a checkpoint"));
  CHECK_THROWS_WITH(open(""), Contains("not a checkpoint"));
}

TEST_CASE("a checkpoint with right checksums and impossible contents is refused") {
  const Sandbox box;
  for (const auto& [name, text] : std::map<std::string, std::string>{{"size", "13"}, {"json", "j"}})
    CHECK_THROWS_AS(saved_settings({{{name, text}}}), BadValue);
  for (const char* records : {"[3]", R"([{"job": {"records": "many"}}])",
                              R"([{"job": {"records": 1}}, {"lattice": {}, "progress": {}}])"})
    CHECK_THROWS_WITH(read_fields(box, records), Contains("corrupt"));
  write(box.path("c"), lattice_of(5), {.sweep = -1});
  CHECK_THROWS_WITH(read_job(box.path("c")), Contains("impossible"));

  SavedJob job;
  job.saves[name_of(Physics())].shape = some_shape;
  CHECK_THROWS_WITH(job.become({}, false), Contains("impossible"));
}

TEST_CASE("a job's options come back from its checkpoint as they went in") {
  for (const char* line :
       {"", "--size 6x4 --temperature 1e-7 --seed 18446744073709551615 --measure-every 0",
        "--scan 2:3:0.001,critical --size 8,4x6 --start hot --thermalize 7 --update heatbath",
        "--update swendsen-wang --local-sweeps 0 --target-error binder=1e-9,energy=0.1% --start "
        "./hot"}) {
    Faults faults;
    Settings settings = read_settings(read_command_line(words(line), faults), faults);
    REQUIRE(faults.empty());
    settings.physics.sweeps = 5;  // below --thermalize, as a resume may make it
    CHECK(parameters_json(saved_settings({stored_options(settings)})) == parameters_json(settings));
  }
}

TEST_CASE("a new checkpoint has the mode of the one that it replaces") {
  namespace fs = std::filesystem;
  const Sandbox box;
  write(box.path("c"), lattice_of(5));
  for (const auto mode : {fs::perms{0600}, fs::perms{0664}}) {
    fs::permissions(box.path("c"), mode);
    write(box.path("c"), lattice_of(6));
    CHECK(fs::status(box.path("c")).permissions() == mode);
  }
}
