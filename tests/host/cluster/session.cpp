#include "host/cluster/session.hpp"

#include "host/cluster/upload.hpp"
#include "host/support/text_file.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("PVM_RSH is a program, or words with quotes, and nothing in it is expanded") {
  const Sandbox box;
  box.write_script("my ssh", "");
  CHECK(remote_shell("") == Words{"ssh"});
  CHECK(remote_shell(" ssh  -p 2222 ") == Words{"ssh", "-p", "2222"});
  CHECK(remote_shell("ssh -o 'ProxyJump a b' -i \"$KEY's\"") ==
        Words{"ssh", "-o", "ProxyJump a b", "-i", "$KEY's"});
  CHECK(remote_shell(box.path("my ssh")) == Words{box.path("my ssh")});
}

TEST_CASE("only a login that ssh itself calls turned down is refused for good") {
  CHECK(diagnose("a", 255, "me@a: Permission denied (publickey).").state == Launch::refused);
  CHECK(diagnose("a", 255, "Host key verification failed.").state == Launch::refused);
  CHECK(diagnose("a", 255, "ssh: connect to host a port 22: No route to host").state ==
        Launch::failed);
  const std::string banner = "Do not run jobs as root. Permission denied (to guests).\n";
  for (const Launch& launch :
       {diagnose("a", 1, banner), diagnose("a", 255, banner + "Connection closed by a port 22")}) {
    CHECK(launch.state == Launch::failed);
    CHECK_MENTIONS(launch.text, "before it ran any command");
  }
}

TEST_CASE("if srun fails, the advice is not to try ssh") {
  const Launch launch = diagnose("a", 2, "slurmstepd: error: execve(): sh: No such file", true);
  CHECK_MENTIONS(launch.text, "try `srun ");
  CHECK(launch.text.find("ssh") == std::string::npos);
}

TEST_CASE("a jump host that refuses the login is named, and not the node") {
  CHECK_MENTIONS(diagnose("a", 255,
                          "me@gate: Permission denied (publickey).\r\n"
                          "kex_exchange_identification: Connection closed by remote host\r\n"
                          "Connection closed by UNKNOWN port 65535\r\n")
                     .text,
                 "`ssh-copy-id me@gate`");
}

TEST_CASE("a path of ep= reaches the node's shell with its variables, and all else as text") {
  Sandbox box;
  box.set("A", "x y");
  for (const auto& one :
       std::map<std::string, std::string>{{"~/b/$PVM_ARCH", box.path("b/LINUX64")},
                                          {"${A}z/$A", "x yz/x y"},
                                          {"/$(id);`id`*'\\$", "/$(id);`id`*'\\$"},
                                          {"${1}${", "${1}${"}})
    CHECK(box.shell("printf %s " + path_for_shell(one.first)).output == one.second);
}

TEST_CASE("a stripped worker is smaller and runs, and a script stays whole") {
  const Sandbox box;
  box.write_script("small", "");
  box.write("small", stripped(box.path("ising-worker")));
  CHECK(box.read("small").size() < box.read("ising-worker").size());
  CHECK_MENTIONS(box.shell("./small --version").output, "protocol");
  CHECK(stripped("hostfiles/loopback-rsh") == file_text("hostfiles/loopback-rsh"));
}
