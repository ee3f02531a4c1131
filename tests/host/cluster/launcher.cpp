#include "host/cluster/launcher.hpp"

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

TEST_CASE("only a login that was turned down is refused for good") {
  CHECK(diagnose("a", "me@a: Permission denied (publickey).").state == Launch::refused);
  CHECK(diagnose("a", "Host key verification failed.").state == Launch::refused);
  CHECK(diagnose("a", "ssh: connect to host a port 22: No route to host").state == Launch::failed);
  CHECK(diagnose("a", "env: 'pvmd': Permission denied").state == Launch::failed);
  CHECK_MENTIONS(diagnose("a", "env: 'pvmd': No such file or directory").trouble,
                 "PVM is installed there");
}
