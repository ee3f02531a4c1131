// Whole jobs that draw: plots, and the frames of a film.
#include <fmt/format.h>

#include <csignal>

#include "host/output/plot_style.hpp"
#include "host/support/values.hpp"
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace fs = std::filesystem;

TEST_CASE("a scan's plot has every observable and size, the exact values and its warnings") {
  const Sandbox box;
  const std::string name = "it's \"`touch x`\".svg";
  box.summary(words("--scan 2.15:2.4:0.05 --size 8,16,48x64 --sweeps 3e4 --thermalize auto "
                    "--checkpoint c --table t.csv --plot") +
              Words{name});
  const std::string svg = box.read(name);
  for (const char* part :
       {"energy per spin", "|m| per spin", "specific heat", "susceptibility", "Binder cumulant",
        "temperature T", "16 × 16", "48 × 64", "2.269185", "From L = 8 and 16", "has a warning"})
    CHECK_MENTIONS(svg, part);
  CHECK(box.shell("xmllint --noout ./*.svg").status == 0);
  CHECK_FALSE(fs::exists(box.path("x")));

  const std::string annotated = box.read("t.csv") + "# a note\n";
  box.write("t.csv", annotated);

  // With no worker and no daemon to be had, it can only draw.
  for (const std::string ending : {"png", "pdf"}) {
    const Outcome outcome =
        box.shell(strace + "--seccomp-bpf -f -o calls -e trace=execve ./ising-host --resume c " +
                  "--worker /nothing --plot p." + ending);
    CHECK_MESSAGE(outcome.status == 0, outcome.errors);
    CHECK(lowered(box.read("p." + ending).substr(1, 3)) == ending);
    CHECK(box.read("calls").find("pvmd") == std::string::npos);
    CHECK((box.read("t.csv") == annotated));
  }
}

TEST_CASE("a scan's plot has T_c only where its axis has, and says if points are missing") {
  const Sandbox box;
  box.summary(words("--scan 0.6:1.4:0.2 --size 8 --sweeps 1e5 --checkpoint c --plot cold.svg"));
  CHECK(box.read("cold.svg").find("2.269185") == std::string::npos);
  CHECK(box.read("cold.svg").find("only") == std::string::npos);
  box.run(words("--resume c --size 8,4000 --max-time 0 --plot stopped.svg"));
  CHECK_MENTIONS(box.read("stopped.svg"), "only 5 of 10 points");
}

TEST_CASE("a run's plot is the same from a checkpoint, and does not grow with the run") {
  const Sandbox box;
  const std::string run = "--size 8 --start hot --thermalize 3000 ";
  box.summary(words(run + "--sweeps 2e6 --plot whole.svg"));
  CHECK_MENTIONS(box.read("whole.svg"), "thermalization");
  CHECK_MENTIONS(box.read("whole.svg"), "mean of up to 1024 measurements");
  CHECK(box.read("whole.svg").size() < 150'000);
  box.summary(words(run + "--sweeps 5000 --checkpoint c"));
  box.summary(words("--resume c --sweeps 2e6"));
  CHECK(box.summary(words("--resume c --worker /nothing --plot again.svg")).number("sweeps_done") ==
        2e6);
  CHECK((box.read("again.svg") == box.read("whole.svg")));
}

TEST_CASE("even odd data give a plot") {
  const Sandbox box;
  box.write("old", file_text("tests/data/version-1.checkpoint"));
  for (const std::string options :
       {"--size 4 --sweeps 0", "--size 4 --sweeps 1", "--size 4 --sweeps 9 --thermalize 9",
        "--size 4 --temperature 0.01", "--resume old", "--scan 2 --size 4 --sweeps 0",
        "--scan 1e-9,1e9 --size 4,6 --sweeps 100",
        "--scan 0.01,0.02 --size 4,6,8,10,12,14,16,18,20,22 --sweeps 1"}) {
    fs::remove(box.path("p.svg"));
    const Outcome outcome = box.run(words(options + " --plot p.svg"));
    CHECK_MESSAGE(outcome.status == 0, options, ": ", outcome.errors);
    CHECK_MENTIONS(box.read("p.svg"), "</svg>");
  }
}

TEST_CASE("a plot that cannot be written whole is a failure") {
  const Sandbox box;
  for (const std::string bytes : {"12000", "40000"}) {
    const Outcome outcome =
        box.shell("prlimit --fsize=" + bytes +
                  " ./ising-host --scan 2:2.4:0.1 --size 8 --sweeps 3000 --plot p.svg");
    CHECK(outcome.status == 1);
    CHECK_MENTIONS(outcome.errors, "File too large");
  }
}

TEST_CASE("a logarithmic axis has labels all along it") {
  for (double ratio = 21; ratio < 1e30; ratio *= 1.7) {
    AxisRange range;
    for (const double value : {0.011, 0.011 * ratio}) range.take(value);
    const std::string commands = range.logarithmic_y();
    std::vector<double> places{0, 1};
    for (const std::string& tic : split(split(split(commands, '(').at(1), ')').at(0), ','))
      places.push_back(std::clamp(std::log(std::stod(tic) / 0.011) / std::log(ratio), 0.0, 1.0));
    std::ranges::sort(places);
    CHECK(places.size() < 20);
    for (std::size_t i = 1; i < places.size(); ++i) CHECK(places[i] - places[i - 1] < 0.31);
  }
  const Sandbox box;
  box.summary(words("--size 8 --scan 3,2,2.5,1.5 --sweeps 1e4 --plot p.svg"));
  CHECK_MENTIONS(box.read("p.svg"), ">0.05<");
}

TEST_CASE("a gnuplot that is missing or fails is reported before the run") {
  Sandbox box;
  const auto refusal = [&] {
    const Outcome outcome = box.shell("PATH=\"$HOME/bin\" ./ising-host --sweeps 1e15 --plot p.png");
    CHECK(outcome.status == 2);
    return outcome.errors;
  };
  CHECK_MENTIONS(refusal(), "apt install gnuplot-nox");
  fs::create_directory(box.path("bin"));
  box.write_script("bin/gnuplot", "echo unknown terminal >&2; exit 1");
  CHECK_MENTIONS(refusal(), "gnuplot has failed (unknown terminal)");
  CHECK_FALSE(fs::exists(box.path("p.png")));
}

TEST_CASE(
    "each frame is the snapshot of a run that ends there, across resizes, a loss and a resume") {
  const Sandbox box;
  const std::string quench = "--size 70x60 --start hot --temperature 1.5 --measure-every 0 ";
  const std::string film = " --snapshot f.png --snapshot-every 70 ";
  Subprocess host(box.host(words(quench + film +
                                 "--sweeps 300 --checkpoint c --node-rate 3x0.5 --resize-at "
                                 "70:1,1,58 --resize-at 75:20,20,20")));
  REQUIRE(eventually([&] { return fs::exists(box.path("f-000140.png")); }));
  box.signal_workers(SIGKILL);
  CHECK_MENTIONS(host.wait(time_limit).errors, "rolling back");
  box.summary(words("--resume c --sweeps 420 --balance paper --resize-every 4" + film));
  for (int sweep = 70; sweep <= 420; sweep += 70) {
    box.summary(words(quench + "--workers 1 --snapshot one.png --sweeps " + std::to_string(sweep)));
    CHECK_MESSAGE((box.read(fmt::format("f-{:06}.png", sweep)) == box.read("one.png")), sweep);
  }
  CHECK((box.read("f.png") == box.read("one.png")));
  CHECK(words(box.shell("ls f-*").output).size() == 6);
}

TEST_CASE("frames' names still sort when a resume changes their number of digits") {
  const Sandbox box;
  const std::string film = " --snapshot f.pbm --snapshot-every 4e5";
  box.summary(words("--size 4 --sweeps 9e5 --checkpoint c" + film));
  box.summary(words("--resume c --sweeps 12e5" + film));
  CHECK(box.shell("ls f-*").output == "f-0400000.pbm\nf-0800000.pbm\nf-1200000.pbm\n");
  box.run(words("--resume c --sweeps 1e7 --max-time 0" + film));
  CHECK(box.shell("ls f-*").output == "f-00400000.pbm\nf-00800000.pbm\nf-01200000.pbm\n");
  box.run(words("--size 4 --target-error energy=1e-9 --sweeps 1e7 --checkpoint d --max-time 0"));
  box.summary(words("--resume d --sweeps 4e5 --snapshot g.pbm --snapshot-every 4e5"));
  fs::rename(box.path("g-400000.pbm"), box.path("g-00400000.pbm"));
  box.summary(words("--resume d --sweeps 8e5 --snapshot g.pbm --snapshot-every 4e5"));
  CHECK(box.shell("ls g-*").output == "g-400000.pbm\ng-800000.pbm\n");
}

TEST_CASE("no job replaces the frames of another, unless it is told to") {
  const Sandbox box;
  const auto film = [&](const std::string& options) {
    return box.run(words(options + " --snapshot f.pbm --snapshot-every 10"));
  };
  const std::string run = "--size 8 --measure-every 0 ";
  CHECK(film(run + "--sweeps 50 --checkpoint c").errors == "");
  box.summary(words(run + "--sweeps 20 --seed 2 --checkpoint other"));
  const std::string frame = box.read("f-000030.pbm");
  for (const std::string& second : {run + "--sweeps 50", run + "--sweeps 50 --seed 2 --dry-run",
                                    std::string("--resume other --sweeps 50")}) {
    const Outcome outcome = film(second);
    CHECK_MESSAGE(outcome.status == 2, second);
    CHECK_MENTIONS(outcome.errors, "f-000010.pbm is a frame of another job");
  }
  CHECK(film("--resume c --sweeps 60").errors == "");
  CHECK((box.read("f-000030.pbm") == frame));
  CHECK_MENTIONS(film(run + "--sweeps 30 --seed 2 --overwrite").errors,
                 "3 earlier frames such as f-000040.pbm");
  CHECK((box.read("f-000030.pbm") != frame));
  CHECK(film("--resume c --sweeps 70").status == 2);
}

TEST_CASE("a film that lacks its beginning, or has a gap, gets a warning") {
  const Sandbox box;
  const std::string film = " --snapshot-every 10 --snapshot f.pbm";
  box.summary(words("--size 8 --measure-every 0 --sweeps 20 --checkpoint c" + film));
  box.summary(words("--resume c --sweeps 55"));
  CHECK_MENTIONS(box.run(words("--resume c --sweeps 70" + film)).errors,
                 "lacks 3 of its frames up to sweep 55");
  CHECK_MENTIONS(box.run(words("--resume c --snapshot-every 10 --snapshot g.pbm")).errors,
                 "lacks 7 of its frames up to sweep 70");
}

TEST_CASE("a quench that records its course by Metropolis is told to use the heat bath") {
  const Sandbox box;
  for (const auto& one : std::map<std::string, bool>{
           {"--start hot --temperature 1 --series s", true},
           {"--start hot --temperature 2 --snapshot f.png --snapshot-every 5", true},
           {"--start hot --temperature 1 --plot p.svg", true},
           {"--start hot --temperature 1 --snapshot g.png", false},
           {"--start hot --temperature 3 --series s", false},
           {"--temperature 1 --series s", false},
           {"--start hot --temperature 1 --series s --update heatbath", false}}) {
    const std::string errors = box.run(words("--size 16 --sweeps 10 " + one.first)).errors;
    CHECK_MESSAGE((errors.find("course is not physical") != std::string::npos) == one.second,
                  one.first);
    if (one.first.find("--snapshot") == std::string::npos)
      CHECK(errors.find("--measure-every 0") == std::string::npos);
  }
}

TEST_CASE("frames that the disk cannot hold, or that would replace another file, are refused") {
  const Sandbox box;
  box.write("f-000020.pbm", file_text("tests/data/start.pbm"));
  for (const auto& one : std::map<std::string, std::string>{
           {"--sweeps 1e12 --snapshot-every 1 --overwrite", "the disk has room for"},
           {"--sweeps 50 --snapshot-every 10 --start f-000020.pbm", "the file of --start"},
           {"--sweeps 50 --snapshot-every 10 --json ./f-000050.pbm", "the file of --json"}}) {
    const Outcome outcome = box.run(words(one.first + " --snapshot f.pbm"));
    CHECK_MESSAGE(outcome.status == 2, one.first);
    CHECK_MENTIONS(outcome.errors, one.second);
  }
}
