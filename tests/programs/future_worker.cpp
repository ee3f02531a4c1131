// A worker from some later release, for the host to refuse.
#include "common/post.hpp"

int main() try {
  using namespace ising;
  const pvm::Enrolment enrolment(pvm::Route::direct);
  post(pvm::parent().value(), Hello{999, "future"});
  collect(30);
  return 0;
} catch (const std::exception&) {
  return 1;
}
