// Which PVM the build and the commands `pvm` and `pvmd` choose. These PVMs only say who they are.
#include <map>

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;
namespace fs = std::filesystem;

namespace {

void put(const Sandbox& box, const fs::path& file, const std::string& script = "") {
  fs::create_directories(box.path(file).parent_path());
  box.write_script(file, script);
}

void put_source_build(const Sandbox& box, const std::string& root) {
  put(box, root + "/lib/pvmd", "echo source");
  put(box, root + "/lib/pvmgetarch", "echo LINUX64");
  put(box, root + "/lib/LINUX64/libpvm3.a", "source");
  for (const char* header : {"pvm3.h", "pvmproto.h"}) put(box, root + "/include/" + header);
}

void put_debians(const Sandbox& box, const std::string& root, const std::string& name) {
  put(box, root + "/usr/bin/pvmd", "echo " + name + R"( "$LD_LIBRARY_PATH" "$PVM_DPATH")");
  put(box, root + "/usr/lib/any-linux-gnu/libpvm3.a", name);
  put(box, root + "/usr/lib/any-linux-gnu/libpvm3.so.3");
  for (const char* header : {"pvm3.h", "pvmproto.h"}) put(box, root + "/usr/include/" + header);
  fs::create_directories(box.path(root + "/usr/lib/pvm3/lib"));
  fs::create_symlink("../../../bin/pvmd", box.path(root + "/usr/lib/pvm3/lib/pvmd"));
}

// Leaves a PATH with neither PVM nor apt.
void keep_only_tools(Sandbox& box) {
  fs::create_directory(box.path("tools"));
  for (const std::string& tool : words("readlink dirname cat cp rm mkdir id")) {
    fs::create_symlink(fs::exists("/bin/" + tool) ? "/bin/" + tool : "/usr/bin/" + tool,
                       box.path("tools/" + tool));
  }
  box.set("PATH", box.path("tools"));
  box.set("PVM_ROOT", "");
}

Outcome run(const Sandbox& box, const Words& command) {
  return Subprocess(box.command(command)).wait(time_limit);
}

}  // namespace

TEST_CASE("pvmd is the user's own, else the system's, else the private copy") {
  Sandbox box;
  keep_only_tools(box);
  fs::remove_all(box.pvm_commands() / "pvm3");
  const Words pvmd{box.pvm_commands() / "pvmd"};
  CHECK_MENTIONS(run(box, pvmd).errors, "there is no PVM here");

  put_debians(box, box.pvm_commands() / "pvm3", "private");
  box.set("PATH", box.pvm_commands().string() + ":" + box.path("tools").string());
  CHECK(run(box, pvmd).output.starts_with("private /tmp/"));
  CHECK_MENTIONS(run(box, pvmd).output, "/bin:" + box.pvm_commands().string() + " pvmd\n");

  put(box, "tools/pvmd", "echo system");
  box.set("PVM_ROOT", box.path("nothing"));
  CHECK(run(box, pvmd).output == "system\n");

  put_source_build(box, "built");
  box.set("PVM_ROOT", box.path("built"));
  CHECK(run(box, pvmd).output == "source\n");

  put_debians(box, "unpacked", "unpacked");
  box.set("PVM_ROOT", box.path("unpacked/usr/lib/pvm3"));
  box.set("LD_LIBRARY_PATH", "");
  // A path with a space must not get into the command for other nodes.
  CHECK(run(box, pvmd).output ==
        "unpacked " + box.path("unpacked/usr/lib/pvm3/../any-linux-gnu").string() + " pvmd\n");
}

TEST_CASE("the build takes PVM_ROOT in either layout, and without any PVM says how to get one") {
  Sandbox box;
  keep_only_tools(box);
  const Words find{fs::absolute(".make/find-pvm"), "build"};
  const Outcome none = run(box, find);
  CHECK(none.status == 1);
  CHECK_MENTIONS(none.errors, "set PVM_ROOT");

  put_debians(box, "build/lib/pvm-ising/pvm3", "private");
  CHECK_MENTIONS(run(box, find).output, "Using a private copy");
  CHECK(run(box, find).output == "");

  put_source_build(box, "built");
  put_debians(box, "unpacked", "unpacked");
  for (const auto& one : std::map<std::string, std::string>{
           {"built", "source"}, {"unpacked/usr/lib/pvm3", "unpacked"}, {"nothing", "private"}}) {
    box.set("PVM_ROOT", box.path(one.first));
    CHECK(run(box, find).status == 0);
    CHECK_MENTIONS(box.read("build/pvm/libpvm3.a"), one.second);
  }
}

TEST_CASE("without a compiler, only the headers that are missing are called so") {
  Sandbox box;
  keep_only_tools(box);
  box.set("CXX", "no-such-compiler");
  const Outcome outcome = run(box, {fs::absolute(".make/packages"), "build"});
  CHECK_MENTIONS(outcome.errors, " g++");
  CHECK((outcome.errors.find("zlib") == std::string::npos) == fs::exists("/usr/include/zlib.h"));
}
