// Whole runs: each file has one run, and one writer.
#include <csignal>

#include <regex>

#include "host/checkpoint/save_file.hpp"
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// The job of version-1.checkpoint with its series, as that format or the next would name it.
void make_old(const Sandbox& box, int version, const std::string& name, const std::string& series) {
  const std::string old = file_text("tests/data/version-1.checkpoint");
  std::string block = old.substr(0, old.size() - 44);  // up to the name of its series
  const auto word = [](std::size_t number) {
    return std::string{char(number), char(number >> 8), char(number >> 16), char(number >> 24)};
  };
  const Words texts{box.path(series), box.path(name), ""};
  for (const std::string& text : std::span(texts).first(version == 1 ? 1 : 3))
    block += word(text.size()) + text;
  block.replace(8, 8, word(version) + word(block.size() - 16));
  box.write(name, block + word(checksum(Bytes(block.begin(), block.end()))) +
                      old.substr(old.size() - 36));
}

constexpr const char* stored_job = "ising-host --size 16 --start hot --thermalize 5 --sweeps 40 ";

void must_work(const Sandbox& box, const std::string& line) {
  const Outcome outcome = box.shell("PATH=$PWD:$PATH; set -e; " + line);
  REQUIRE_MESSAGE(outcome.status == 0, line, ": ", outcome.errors);
}

}  // namespace

TEST_CASE("a copied run goes on in its own series, and leaves the original's alone") {
  for (const int version : {1, 2, 5}) {
    for (const auto& layout :
         std::map<std::string, std::string>{{"c", "s.csv"}, {"saves/c", "out/s.csv"}}) {
      INFO(version, layout.first);
      const Sandbox box;
      std::string resume = "ising-host --resume " + layout.first;
      if (version == 1 && layout.first != "c")
        resume += " --series " + layout.second;  // it cannot tell
      resume += " --sweeps ";
      must_work(box, "mkdir -p a/saves a/out; cd a; " + std::string(stored_job) + "--checkpoint " +
                         layout.first + " --series " + layout.second);
      if (version < 5) make_old(box, version, "a/" + layout.first, "a/" + layout.second);
      must_work(box, "cp -r a b; cp -r a early; (cd early; " + resume + "150); test $(wc -l <a/" +
                         layout.second + ") = 41; (cd a; " + resume + "500); cd b; " + resume +
                         "200");
      CHECK(box.csv("a/" + layout.second).size() == 500);
      CHECK(box.csv("early/" + layout.second).size() == 150);
      CHECK(box.csv("b/" + layout.second).size() == 200);
      CHECK(box.read("a/" + layout.second).starts_with(box.read("b/" + layout.second)));
    }
  }
}

TEST_CASE(
    "a checkpoint that is copied alone writes to no series, and one that is renamed finds it") {
  for (const int version : {2, 5}) {
    for (const std::string series : {"a/s.csv", "out/s.csv"}) {
      INFO(version, series);
      const Sandbox box;
      must_work(
          box, std::string("mkdir a b out; ") + stored_job + "--checkpoint a/c --series " + series);
      if (version < 5) make_old(box, version, "a/c", series);
      must_work(box, "cp a/c b/c; cp a/c a/older");
      for (const std::string copy : {"b/c", "a/older"})
        CHECK_MENTIONS(box.run(words("--sweeps 150 --resume " + copy)).errors,
                       "so no series is written");
      CHECK(box.csv(series).size() == 40);
      must_work(box, "mv a/c a/renamed; ising-host --resume a/renamed --sweeps 600");
      CHECK(box.csv(series).size() == 600);
    }
  }
}

TEST_CASE("no resume loses rows of a series that another checkpoint has come to") {
  for (const auto& one : std::map<std::string, std::string>{
           {"cp c older; ising-host --resume c --sweeps 500", "--resume older --series s.csv"},
           {"cp c older; ising-host --resume c --sweeps 500; mv c last", "--resume older"},
           {"ising-host --resume c --checkpoint d --sweeps 500", "--resume c"}}) {
    INFO(one.first);
    const Sandbox box;
    must_work(box, std::string(stored_job) + "--checkpoint c --series s.csv; " + one.first);
    const std::string longer = box.read("s.csv");
    CHECK_MENTIONS(box.run(words(one.second + " --sweeps 100")).errors, "kept as");
    CHECK((box.read("s.old-1.csv") == longer));
    CHECK(box.csv("s.csv").size() == 100);
  }
}

TEST_CASE("a series that was changed anywhere is left alone") {
  const Sandbox box;
  must_work(box, std::string(stored_job) + "--checkpoint c --series s.csv; sed -i 3s/^2/7/ s.csv");
  const std::string changed = box.read("s.csv");
  CHECK(box.run(words("--resume c --sweeps 50 --series s.csv")).status == 2);
  CHECK_MENTIONS(box.run(words("--resume c --sweeps 50")).errors, "so no series is written");
  CHECK(box.read("s.csv") == changed);
}

TEST_CASE("a newer checkpoint that a kill has left unrenamed does not take the series away") {
  const Sandbox box;
  must_work(box,
            "ising-host --size 32 --sweeps 100 --checkpoint c --series s.csv; cp c older; "
            "ising-host --resume c --sweeps 150; mv c c.partial; mv older c; "
            "ising-host --resume c --sweeps 200");
  CHECK(box.csv("s.csv").size() == 200);
}

TEST_CASE("a second writer exits 2 and names the first, and a crash leaves no lock") {
  const Sandbox box;
  const auto first =
      box.start_sweeping(words("--size 32 --sweeps 1e15 --checkpoint c --checkpoint-every 0.01 "
                               "--json j --balance-log b.csv"));
  must_work(box, "mkdir d; ln -s ../j d/soft");
  for (const char* options :
       {"--resume c", "--resume c --checkpoint d/c", "--checkpoint c --overwrite",
        "--series live.csv", "--json d/soft", "--trace b.csv"}) {
    const Outcome second = box.run(words(options));
    CHECK_MESSAGE(second.status == 2, options);
    CHECK_MENTIONS(second.errors, "process " + std::to_string(first->id()) + " on ");
  }
  must_work(box, "ln live.csv d/hard.csv");
  CHECK(box.run(words("--series d/hard.csv")).status == 2);
  first->signal(SIGKILL);
  first->wait(time_limit);
  CHECK_FALSE(std::filesystem::exists(box.path("j")));
  const std::string sweeps = std::to_string(box.csv("live.csv").size() + 10);
  box.summary(words("--resume c --sweeps " + sweeps));
  CHECK_FALSE(std::filesystem::exists(box.path("live.old-1.csv")));
  box.summary(words("--size 32 --series calm.csv --sweeps " + sweeps));
  CHECK((box.read("live.csv") == box.read("calm.csv")));
}

TEST_CASE("a file system without locks still works") {
  const Sandbox box;
  const Outcome outcome =
      Subprocess(
          box.command(Words{box.program("without-locks")} +
                      words("./ising-host --size 8 --sweeps 5 --checkpoint c --series s.csv")))
          .wait(time_limit);
  CHECK_MESSAGE(outcome.status == 0, outcome.errors);
  CHECK(box.csv("s.csv").size() == 5);
}

TEST_CASE("a resume continues the balance log and the trace, after their last whole lines") {
  const Sandbox box;
  const std::string options =
      " --workers 2 --balance paper --resize-every 10 --balance-log b.csv --trace t.csv";
  box.summary(words("--size 32 --sweeps 30 --checkpoint c" + options));
  const std::string log = box.read("b.csv");
  const std::string trace = box.read("t.csv");
  box.write("b.csv", log + "3,40,0.0");
  box.summary(words("--resume c --sweeps 60" + options));
  CHECK(box.read("b.csv").starts_with(log));
  CHECK(box.read("t.csv").starts_with(trace));
  const std::vector<CsvRow> rows = box.csv("b.csv");
  REQUIRE(rows.size() == 12);
  for (std::size_t i = 0; i < rows.size(); ++i) CHECK(rows[i].at("t_mc") == std::to_string(i / 2));
  for (const char* name : {"b.csv", "t.csv"}) {
    CHECK(std::ranges::is_sorted(box.csv(name), {},
                                 [](const CsvRow& row) { return std::stod(row.at("seconds")); }));
    CHECK(box.csv(name).back().at("sweep") == "60");
  }

  box.write("notes", "precious");
  CHECK(box.run(words("--resume c --trace notes")).status == 2);
  CHECK(box.read("notes") == "precious");
}

TEST_CASE("an output that names standard output has it to itself") {
  const Sandbox box;
  const std::string run = "./ising-host --size 8 --sweeps 5 ";
  box.summary(words("--size 8 --sweeps 5 --series s.csv"));
  for (const char* rest : {"/dev/stdout >out", "out >out", "/dev/fd/1 | cat >out"}) {
    CHECK_MENTIONS(box.shell(run + "--series " + rest).errors, "MUps");
    CHECK(box.read("out") == box.read("s.csv"));
  }
  box.shell(run + "--series /dev/stdout >>out");
  CHECK(box.read("out") == box.read("s.csv") + box.read("s.csv"));

  box.shell(run + ">both 2>both");
  CHECK_MENTIONS(box.read("both"), "2D Ising model");
  CHECK_MENTIONS(box.read("both"), "warning");
}

TEST_CASE("no two outputs meet, under whatever name") {
  const Sandbox box;
  must_work(box, "ln -s new link; mkfifo pipe; ln -s . here");
  for (const char* options :
       {"--series /dev/stdout --trace /dev/fd/1", "--series /dev/stdout --json -",
        "--series /dev/stderr", "--series /dev/stdout 2>&1", "--series new --trace link",
        "--series pipe --trace here/pipe", "--checkpoint new --series new.partial",
        "--checkpoint c >c"}) {
    CHECK_MESSAGE(box.shell(std::string("./ising-host --size 8 --sweeps 5 ") + options).status == 2,
                  options);
  }
  CHECK(box.run(words("--size 8 --sweeps 5 --series /dev/null --trace /dev/null")).status == 0);
}

TEST_CASE("closed standard streams do no harm") {
  const Sandbox box;
  for (const char* closed : {"<&- >&-", "<&- >&- 2>&-", "2>&-"}) {
    CHECK(box.shell(
                 std::string("./ising-host --size 8 --sweeps 5 --local-cluster 2 --series s.csv ") +
                 closed)
              .status == 0);
    CHECK(box.csv("s.csv").size() == 5);
  }
}

TEST_CASE("a config file's file names are what was meant, or the cause is named") {
  const Sandbox box;
  const auto run_with = [&](const std::string& text) {
    box.write("run.conf", text + "\n");
    return box.run(words("--size 8 --sweeps 5 --config run.conf"));
  };
  for (const char* line : {"series = a.csv ; out", "series = a.csv;", "json = a.json // out",
                           "trace = a.csv# out", "series = a.csv seed = 2"}) {
    const Outcome outcome = run_with(line);
    CHECK(outcome.status == 2);
    CHECK_MENTIONS(outcome.errors, "would be part of the file's name");
  }
  CHECK_MENTIONS(run_with("series = $HOME/a.csv").errors, "variables are not expanded");

  const Outcome empty = run_with("# size = 64");
  CHECK(empty.status == 0);
  CHECK_MENTIONS(empty.errors, "sets no option");

  box.write("in ; use", "");
  for (const auto& one : std::map<std::string, std::string>{{"~/a.csv", "a.csv"},
                                                            {"a;b#c", "a;b#c"},
                                                            {"'a ; b'", "a ; b"},
                                                            {"in ; use", "in ; use"}}) {
    CHECK(run_with("series = " + one.first).status == 0);
    CHECK(box.csv(one.second).size() == 5);
  }
}

TEST_CASE("an error that only close() reports fails the run, for each output") {
  const Sandbox box;
  for (const std::string option :
       {"--json", "--series", "--snapshot", "--trace", "--balance-log", "--scan 2 --table"}) {
    box.write("f.pbm", "");
    const Outcome outcome = box.shell(
        strace + "-o /dev/null -P f.pbm -e inject=close,fsync:error=EDQUOT ./ising-host " +
        "--size 8 --sweeps 5 " + option + " f.pbm");
    CHECK_MESSAGE(outcome.status == 1, option);
    CHECK_MENTIONS(outcome.errors, "cannot write f.pbm: Disk quota exceeded");
  }
}

TEST_CASE("a job lets go of each checkpoint that it has replaced") {
  const Sandbox box;
  box.summary(words("--size 32 --sweeps 0 --checkpoint c"));
  const std::string first = box.read("c");
  const auto host = box.start_sweeping(words("--resume c --sweeps 1e15 --checkpoint-every 0.2"));
  REQUIRE(eventually([&] { return box.read("c") != first; }));
  CHECK(eventually([&] {
    return box
        .shell("ls -lL /proc/" + std::to_string(host->id()) +
               "/fd | awk '$2 == 0 && $5 == " + std::to_string(first.size()) + "'")
        .output.empty();
  }));
}

TEST_CASE("--dry-run neither makes nor removes a name that a run beside it may be writing") {
  const Sandbox box;
  const Outcome outcome = box.shell(
      strace + "-o calls -e trace=%file ./ising-host --dry-run --checkpoint own --series own.csv");
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
  const std::string calls = box.read("calls");
  CHECK_MENTIONS(calls, "own.partial");
  CHECK_FALSE(std::regex_search(calls, std::regex("own.*O_CREAT|unlink.*own")));
}
