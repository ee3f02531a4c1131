#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <csignal>

namespace {

// Ends the output with one line that CI systems can count.
struct Count : doctest::IReporter {
  explicit Count(const doctest::ContextOptions& options) : out(*options.cout) {}
  void test_run_end(const doctest::TestRunStats& run) override {
    out << run.numTestCasesPassingFilters - run.numTestCasesFailed << " passed, "
        << run.numTestCasesFailed << " failed\n";
  }
  void report_query(const doctest::QueryData&) override {}
  void test_run_start() override {}
  void test_case_start(const doctest::TestCaseData&) override {}
  void test_case_reenter(const doctest::TestCaseData&) override {}
  void test_case_end(const doctest::CurrentTestCaseStats&) override {}
  void test_case_exception(const doctest::TestCaseException&) override {}
  void subcase_start(const doctest::SubcaseSignature&) override {}
  void subcase_end() override {}
  void log_assert(const doctest::AssertData&) override {}
  void log_message(const doctest::MessageData&) override {}
  void test_case_skipped(const doctest::TestCaseData&) override {}

  std::ostream& out;
};

}  // namespace

REGISTER_LISTENER("count", 1, Count);

int main(int argc, char** argv) {
  std::signal(SIGHUP, SIG_DFL);  // under nohup, the programs that tests hang up on would ignore it
  return doctest::Context(argc, argv).run();
}
