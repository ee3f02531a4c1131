#include "host/support/files.hpp"

#include <unistd.h>

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a name is claimed before its file is there, and a lock file alone keeps nobody out") {
  const Sandbox box;
  box.write(".new.lock", "process 77 on a computer that has crashed");
  {
    const FileClaim claim(box.path("new"));
    const std::string holder = "process " + std::to_string(getpid()) + " on ";
    CHECK_THROWS_WITH(FileClaim(box.path("new")), doctest::Contains(holder.c_str()));
    CHECK(box.read(".new.lock").find("crashed") == std::string::npos);
    CHECK(std::filesystem::exists(box.path(".new.lock")));
    CHECK_NOTHROW(FileClaim(box.path("other")));
  }
  CHECK_FALSE(std::filesystem::exists(box.path(".new.lock")));
  CHECK_FALSE(std::filesystem::exists(box.path("new")));
}
