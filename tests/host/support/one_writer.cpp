#include "host/support/one_writer.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

// Of a run on another client of the file system, only its locks on files are seen.
TEST_CASE("on a network file system, a name is claimed before its file is there") {
  const Sandbox box;
  const int theirs = open(box.path(".new.lock").c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0600);
  struct flock mark {};
  mark.l_type = F_RDLCK;
  mark.l_start = (off_t{1} << 62) + 77;
  mark.l_len = 1;
  REQUIRE(fcntl(theirs, F_OFD_SETLK, &mark) == 0);
  CHECK_THROWS_WITH(FileClaim(box.path("new"), true),
                    doctest::Contains("process 77 on another computer"));
  CHECK(std::filesystem::exists(box.path(".new.lock")));
  close(theirs);

  CHECK_NOTHROW(FileClaim(box.path("new"), true));
  CHECK_FALSE(std::filesystem::exists(box.path(".new.lock")));
  CHECK_FALSE(std::filesystem::exists(box.path("new")));
}
