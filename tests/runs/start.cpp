// Whole runs that start from a picture.
#include <csignal>
#include <set>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a run from a picture is the same in any format, and resumes without the picture") {
  const Sandbox box;
  box.summary(words("--size 70x40 --start hot --seed 4 --sweeps 0 --snapshot hot.pbm"));
  const JsonReader whole = box.summary(words("--start hot.pbm --seed 4 --sweeps 60"));
  for (const std::string name : {"first.pbm", "first.png"}) {
    const JsonReader hot =
        box.summary(words("--size 70x40 --start hot --seed 4 --sweeps 0 --snapshot " + name));
    CHECK(box.summary(words("--sweeps 0 --start " + name)).text("final") == hot.text("final"));
    CHECK(box.summary(
                 words("--seed 4 --sweeps 20 --stripes 1,30,9 --checkpoint c --overwrite --start " +
                       name))
              .text("parameters/start") == name);
    std::filesystem::remove(box.path(name));
    const JsonReader resumed = box.summary(words("--resume c --sweeps 60 --start " + name));
    CHECK(resumed.text("final") == whole.text("final"));
    CHECK(resumed.text("observables") == whole.text("observables"));
  }
}

TEST_CASE("a run that goes on from another's picture does not replay its random numbers") {
  const Sandbox box;
  std::set<std::string> pictures;
  for (const std::string way : {"--size 64 --snapshot a.png", "--start a.png --snapshot b.png",
                                "--start b.png --snapshot c.png"}) {
    box.summary(words("--temperature 2 --sweeps 5000 " + way));
    pictures.insert(box.read(words(way).back()));
  }
  CHECK(pictures.size() == 3);
  const JsonReader scan = box.summary(words("--start a.png --scan 2 --sweeps 50"));
  CHECK(box.summary(words("--start a.png --temperature 2 --sweeps 50 --seed " +
                          scan.text("points/0/seed")))
            .text("final") == scan.text("points/0/final"));
}

TEST_CASE("a rollback to sweep 0 goes back to the picture, which may have come through a pipe") {
  const Sandbox box;
  box.write("p", file_text("tests/data/start.pbm"));
  const auto host = box.start_sweeping(words("--start p --sweeps 1e15 --workers 2 --json -"));
  std::filesystem::rename(box.path("p"), box.path("q"));
  box.signal_workers(SIGKILL);
  REQUIRE(says(*host, "rolling back"));
  const std::size_t size = box.read("live.csv").size();
  REQUIRE(eventually([&] { return box.read("live.csv").size() > size; }));
  host->signal(SIGTERM);
  const JsonReader run(host->wait(time_limit).output);
  const JsonReader calm(
      box.shell("cat q | ./ising-host --start /dev/stdin --workers 1 --json - --sweeps " +
                run.text("sweeps_done"))
          .output);
  CHECK(run.text("observables") == calm.text("observables"));
}

TEST_CASE("options that contradict the picture, or would destroy it, are refused") {
  const Sandbox box;
  box.write("p.pbm", file_text("tests/data/start.pbm"));
  box.summary(words("--start p.pbm --sweeps 1 --checkpoint c"));
  for (const auto& one : std::map<std::string, std::string>{
           {"--start p.pbm --size 18", "the picture is 16x16"},
           {"--start p.pbm --scan 2 --size 16,8", "the picture is 16x16"},
           {"--start p.pbm --snapshot ./p.pbm", "also the file of --start"},
           {"--start p.pbm --workers 17", "more workers than rows"},
           {"--start warm", "cold, hot"},
           {"--resume c --start other.pbm", "the checkpoint has p.pbm"}}) {
    const Outcome outcome = box.run(words(one.first));
    CHECK_MESSAGE(outcome.status == 2, one.first);
    CHECK_MENTIONS(outcome.errors, one.second);
  }
}

TEST_CASE("each command that a message prints to mend a picture gives the lattice that was meant") {
  const Sandbox box;
  box.write("p.pbm", file_text("tests/data/start.pbm"));
  box.summary(words("--start p.pbm --sweeps 0 --snapshot meant.pbm"));
  const std::string name = "it's [1].png";
  for (const std::string making :
       {"pgmtoppm blue-red p.pbm | ppmtobmp", "pnmpad -white -right 1 p.pbm | pnmtopng",
        "pgmtoppm blue-red p.pbm | pnmtojpeg -quality 100 -sample 1x1 | jpegtopnm | pnmtopng"}) {
    INFO(making);
    box.write(name, box.shell(making).output);
    const Outcome refusal = box.run({"--start", name});
    REQUIRE(refusal.status == 2);
    CHECK(box.shell(refusal.errors.substr(refusal.errors.find("convert - "))).status == 0);
    box.summary(words("--start start-1.png --sweeps 0 --snapshot mended.pbm"));
    CHECK((box.read("mended.pbm") == box.read("meant.pbm")));
    std::filesystem::remove(box.path("start-1.png"));
  }
}
