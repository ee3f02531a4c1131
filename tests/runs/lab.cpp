// The lab, done as a student would. Exercise by exercise, the `console` blocks of the sheet and of
// the answers are typed, and the `diff` blocks are applied to mine.c. Where the answers begin, the
// solved files take the place of the student's own work.
#include <cmath>
#include <regex>

#include "host/support/text_file.hpp"
#include "host/support/values.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

namespace fs = std::filesystem;

// A word marked ~ may be any. A number marked ≈ may be off by a quarter, and a count by 2 more.
bool matches(const std::string& printed, const std::string& expected) {
  const std::string about = "≈";
  return std::ranges::equal(words(printed), words(expected),
                            [&](const auto& is, const auto& should) {
                              if (!should.starts_with(about))
                                return should.starts_with('~') || is == should;
                              const double value = std::stod(should.substr(about.size()));
                              const double slack = should.find('.') == std::string::npos ? 2 : 0;
                              return std::abs(std::atof(is.c_str()) - value) <= value / 4 + slack;
                            });
}

struct Block {
  std::string kind;
  std::string text;
};

void add_blocks(const std::string& page, std::map<int, std::vector<Block>>& by_exercise) {
  std::istringstream lines(file_text(page));
  int exercise = 0;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("### ")) exercise = std::stoi(line.substr(4));
    if (!line.starts_with("```")) continue;
    Block& block = by_exercise[exercise].emplace_back(Block{line.substr(3), ""});
    while (std::getline(lines, line) && line != "```") block.text += line + "\n";
  }
}

// An ordinary user, with the programs laid out as they are installed.
class Student {
 public:
  Student() {
    const fs::path bin = box.pvm_commands() / "../../bin";
    fs::create_directory(bin);
    for (const char* name : {"ising-lab", "ising-host", "ising-worker"})
      fs::copy_file(sibling_program(name), bin / name);
    box.set("PATH",
            fs::canonical(bin).string() + ":" + box.pvm_commands().string() + ":/usr/bin:/bin");
    for (const char* of_our_make : {"MAKEFLAGS", "MAKELEVEL", "CXX", "CXXFLAGS", "LDFLAGS", "ONLY"})
      box.set(of_our_make, "");
  }

  Outcome type(const std::string& command) const {
    return box.shell("exec 2>&1; cd " + folder_ + " && " + command);
  }

  void type_in(const std::string& block) {
    const std::regex step(R"(\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*))");
    for (std::sregex_iterator next(block.begin(), block.end(), step), end; next != end; ++next) {
      const std::string command = (*next)[1];
      std::string expected = (*next)[2];
      if (command.starts_with("cd ")) folder_ = command.substr(3);
      if (command.starts_with("cd ")) continue;
      const auto answer = [&] {
        return std::regex_replace(expected.starts_with("pvm> ") ? at_the_console(command, expected)
                                                                : type(command).output,
                                  std::regex(".*still running.  waiting.*\n"), "");
      };
      // A prediction of times holds only while the computer has nothing else to do.
      std::string printed = answer();
      for (int again = 0; again < 3 && expected.find("≈") != std::string::npos; ++again) {
        if (!matches(printed, expected)) printed = answer();
      }
      CHECK_MESSAGE(matches(printed, expected), command, " printed:\n", printed);
    }
  }

  void change(const std::string& diff) const {
    std::string before;
    std::string after;
    std::istringstream lines(diff);
    for (std::string line; std::getline(lines, line);) {
      if (line[0] != '+') before += line.substr(1) + "\n";
      if (line[0] != '-') after += line.substr(1) + "\n";
    }
    replace("mine.c", before, after);
  }

  void replace(const std::string& file, const std::string& before, const std::string& after) const {
    std::string source = box.read(folder_ + "/" + file);
    REQUIRE_MESSAGE(source.find(before) != std::string::npos, file, " no longer has:\n", before);
    box.write(folder_ + "/" + file, source.replace(source.find(before), before.size(), after));
  }

  Sandbox box{Sandbox::ordinary_user};

 private:
  // Without a terminal, the console repeats what is typed. Returns what it says besides that.
  std::string at_the_console(const std::string& command, std::string& dialogue) const {
    Words typed;
    for (const std::string& line : split(dialogue, '\n')) {
      if (line.starts_with("pvm> ")) typed.push_back(line.substr(5));
    }
    const auto answers = [&](const std::string& text) {
      std::string rest;
      for (const std::string& line : split(text, '\n')) {
        const bool is_echo = line.starts_with("pvm>") || std::ranges::count(typed, line) > 0;
        if (!is_echo && line != "pvmd already running." && line != "Terminated")
          rest += line + "\n";
      }
      return rest;
    };
    dialogue = answers(dialogue);
    return answers(type("printf '%s\\n' " + shell_line(typed) + " | " + command).output);
  }

  std::string folder_ = ".";
};

}  // namespace

TEST_CASE("on the lab's pages, exact numbers must be exact, and predictions near") {
  CHECK(matches("a 1.5e-03  (2)\n", "a ~2.0 (2)"));
  CHECK_FALSE(matches("a 1.5 (3)", "a ~2.0 (2)"));
  CHECK_FALSE(matches("error 8.4e-02", "error 8.1e-02"));
  CHECK(matches("0.70 s 15 5", "≈0.64 s ≈16 ≈4"));
  CHECK_FALSE(matches("1.92 s", "≈0.64 s"));
  CHECK_FALSE(matches("10 10", "≈16 ≈4"));
}

TEST_CASE("the lab's commands print what its pages say, and its solutions apply") {
  std::map<int, std::vector<Block>> exercises;
  add_blocks("common/lab/README.md", exercises);
  add_blocks("common/lab/answers.md", exercises);
  REQUIRE(exercises.size() == 27);
  const std::string answers = file_text("common/lab/answers.md");
  const std::map<int, std::string> programs{
      {7, "mine.c"}, {10, "hangs.c"}, {11, "miscounts.c"}, {12, "garbles.c"}, {26, "ring-mpi.c"}};
  Student student;
  student.type("ising-lab --solved solved");
  for (const auto& exercise : exercises) {
    INFO("exercise ", exercise.first);
    for (const Block& block : exercise.second) {
      if (block.kind == "sh" && exercise.first >= 7) {
        const auto program = programs.find(exercise.first);
        if (program != programs.end()) student.type("cp ../solved/" + program->second + " .");
      }
      if (block.kind == "console") student.type_in(block.text);
      if (block.kind == "diff") student.change(block.text);
      if (block.kind != "sh") continue;
      for (const std::string& line : split(std::string(trimmed(block.text)), '\n'))
        CHECK_MESSAGE((line[0] == '#' || answers.find("$ " + line + "\n") != std::string::npos),
                      "no answer has: ", line);
    }
    if (exercise.first > 5) CHECK(eventually([&] { return student.box.processes().empty(); }));
  }
  CHECK_FALSE(fs::exists(student.box.path("my-lab/answers.md")));

  const std::string on_one_cpu = "taskset -c $(taskset -pc $$ | sed 's/.*: //; s/[-,].*//') ";
  CHECK_MENTIONS(student.type(on_one_cpu + "./blind-clock").output, "Here is a recorded one");
  CHECK(student.box.read("my-lab/blind.svg") == file_text("common/lab/recorded.svg"));
}

TEST_CASE("the lab's check passes no stub, and says what is wrong with the likely mistakes") {
  Student student;
  student.type("ising-lab stubs");
  const Outcome stubs =
      student.type("make --silent -C stubs check ONLY='7 8 9 11 12 13 16 17 18 19 20 26'");
  CHECK(stubs.status != 0);
  CHECK_MENTIONS(stubs.output, "\n0 of 12 right");
  CHECK(stubs.output.find("warning") == std::string::npos);

  struct Mistake {
    int exercise;
    std::string right, wrong, verdict;
  };
  const std::string halo_up = "if (me > 0) send_row(first, me - 1, HALO);";
  student.type_in("$ ising-lab --solved lab >/dev/null\n$ cd lab\n");
  for (const Mistake& mistake : std::vector<Mistake>{
           {7, "tids[(me + 1) % workers]", "(me + 1) % workers", "gave pvm_send the tid 0"},
           {7, "if (me > 0) {\n    pvm_recv(prev", "if (me >= 0) {\n    pvm_recv(prev",
            "a deadlock:\n      worker 0 waits for the tag TOKEN from worker 0"},
           {8, "pvm_upkdouble(&total, 1, 1);", "", "2 workers: in round 1, worker 1 got the sum"},
           {8, "for (int i = 1; i < workers; ++i) pvm_send",
            "for (int i = 0; i < workers; ++i) pvm_send",
            "never received a message with the tag TOTAL"},
           {9, "pvm_barrier(\"plate\", workers);", "", "the group had 1 members"},
           {9, "pvm_getinst(\"plate\", tids[0])", "0", "2 workers: in round 1"},
           {9, "double sum_by_group(double part) {",
            "double sum_by_group(double part) { return sum_by_hand(part);",
            "did not call pvm_reduce"},
           {13, halo_up, "", "worker 0 waits for the tag HALO from worker 1"},
           {13, "send_row(end - 1,", "send_row(end,", "row 117 of worker 1 has not been filled in"},
           {13, "send_row(first,", "send_row(first + 1,", "is a copy of row"},
           {13, "pvm_upkdouble(rows[y], WIDTH", "pvm_upkdouble(rows[y], WIDTH - 1",
            "lacks its last numbers"},
           {13, "pvm_recv(tids[worker], tag)", "pvm_recv(-1, tag)", "from -1 a race?"},
           {13, halo_up, "rows[-100000000][me] = 1;", "crashed"},
           {16, "height / seconds", "seconds / height", "power(7, 2)"},
           {16, "heights[tallest] += left;", "", "add up to"},
           {16, "heights[tallest] += left;", "heights[workers - 1] += left;", "needs at least 1"},
           {16, "abs(after[i] - before[i])", "after[i] - before[i]",
            "is_worth_moving should give 1"},
           {16, "> epsilon * HEIGHT", ">= epsilon * HEIGHT", "is_worth_moving should give 0"},
           {16, "double sum = 0;", "int sum = 0;", "for the powers"},
           {17, "instruct(i - 1, SEND_LAST", "instruct(i, SEND_LAST",
            "worker 0 is told to send its last 0 rows"},
           {17, "a_before[i] - a_now[i]", "a_now[i] - a_before[i]", "a count of at least 1"},
           {18, "if (first == end) receive_row(end++, me + 1, SLICE);", "", "WRONG on 3 workers"},
           {18, "if (first == end) receive_row(--first, me - 1, SLICE);", "", "WRONG on 3 workers"},
           {18, "send_row(--end,", "send_row(end--,", "WRONG on 2 workers: from a ="},
           {19, "if (abs(after[i] - before[i]) > epsilon * HEIGHT) return 1;", "(void)i;",
            "moves no rows"},
           {20, "if (end - 1 > first) relax", "relax", "has wrong numbers"},
           {20, "relax(first + 1, end - 1, colour);\n  receive_halos();",
            "receive_halos();\n  relax(first + 1, end - 1, colour);", "computes 0 of its"},
           {26, "  MPI_Finalize();", "", "ends without MPI_Finalize"}}) {
    const std::string file = mistake.exercise == 26 ? "ring-mpi.c" : "mine.c";
    const std::string solved = student.box.read("lab/" + file);
    student.replace(file, mistake.right, mistake.wrong);
    const Outcome outcome =
        student.type("make --silent check ONLY=" + std::to_string(mistake.exercise));
    CHECK_MESSAGE(outcome.status != 0, mistake.wrong);
    CHECK_MENTIONS(outcome.output, mistake.verdict);
    student.box.write("lab/" + file, solved);
  }
}

TEST_CASE("private-pvm ends a daemon that hangs on SIGTERM, and gives the command's status") {
  const Student student;
  student.box.write_script("pvmd", "trap '' TERM; echo ready; exec sleep 1000");
  student.type("ising-lab lab");
  CHECK(student.type("PATH=$PWD:$PATH lab/private-pvm sh -c 'exit 7'").status == 7);
  CHECK(student.box.processes().empty());
}

TEST_CASE("ising-lab leaves a student's work alone") {
  const Student student;
  student.type("mkdir work && echo mine >work/hello.c");
  for (const char* arguments : {"work", "", "a b", "--size", "/proc/lab", "a:b"})
    CHECK_MESSAGE(student.type(std::string("ising-lab ") + arguments).status == 2, arguments);
  CHECK(student.box.read("work/hello.c") == "mine\n");
  CHECK(student.type("ising-lab 'a folder' && make -C 'a folder' hello").status == 0);
}
