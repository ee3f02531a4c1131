// The check that keeps the folders apart, on small trees of its own.
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;
namespace fs = std::filesystem;

namespace {

// The words are pairs: a file, and one that it includes.
int status_of(const std::string& pairs) {
  const Sandbox box;
  for (const char* top : {"common", "host", "worker", "paper-figures"})
    fs::create_directory(box.path(top));
  const Words files = words(pairs);
  for (std::size_t i = 0; i < files.size(); i += 2) {
    fs::create_directories(box.path(files[i]).parent_path());
    box.write(files[i], "#include \"" + files[i + 1] + "\"\n");
  }
  return Subprocess(box.command({fs::absolute(".make/check-includes")})).wait(time_limit).status;
}

}  // namespace

TEST_CASE("an include may point down, but not up, sideways or round in a cycle") {
  CHECK(status_of("host/a.cpp host/input/b.hpp host/input/b.hpp host/cluster/c.hpp") == 0);
  CHECK(status_of("host/a.cpp host/b.hpp host/b.cpp host/b.hpp") == 0);
  for (const char* pairs :
       {"host/output/a.cpp host/input/b.hpp", "host/run/a.cpp host/job/b.hpp",
        "host/run/a.cpp host/output/b.hpp", "host/watching/a.cpp host/output/b.hpp",
        "host/cluster/a.cpp host/team/b.hpp", "host/cluster/a.hpp host/balance/b.hpp",
        "host/a.cpp worker/b.hpp", "common/a.cpp host/b.hpp",
        "host/a.cpp host/input/../../worker/b.hpp", "worker/stripes/a.cpp worker/kernels/b.hpp",
        "paper-figures/a.cpp host/output/b.hpp", "host/a.cpp host/b.hpp host/b.cpp host/a.hpp"}) {
    CHECK_MESSAGE(status_of(pairs) != 0, pairs);
  }
}
