#include "common/loaded_model.hpp"

#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <sstream>

namespace ising {

// The file is in memory, so nothing is left behind, and /tmp need not allow programs. It stays
// open, or the next one would get its name and be taken for it.
LoadedModel::LoadedModel(const Bytes& code) {
  const int file = memfd_create("ising-model", MFD_CLOEXEC);
  if (file < 0 || write(file, code.data(), code.size()) != std::ssize(code))
    throw std::runtime_error(std::string("cannot keep the model's code: ") + std::strerror(errno));
  void* library = dlopen(("/proc/self/fd/" + std::to_string(file)).c_str(), RTLD_NOW);
  if (library != nullptr) model_ = static_cast<ising_model*>(dlsym(library, "ising_model"));
  if (model_ == nullptr)
    throw std::runtime_error(std::string("cannot load the model's code: ") + dlerror());
  catch_crashes();
}

std::vector<std::string> LoadedModel::sum_names() const {
  std::vector<std::string> names;
  std::istringstream list(model_->sum_names);
  for (std::string name; std::getline(list >> std::ws, name, ',');) names.push_back(name);
  return names;
}

void LoadedModel::turn_to(const Lattice& lattice, double temperature,
                          const std::vector<double>& parameters) {
  if (lattice == lattice_ && temperature == temperature_ && parameters == parameters_) return;
  for (int i = 0; i < model_->parameter_count; ++i) model_->parameters[i].set(parameters.at(i));
  const std::vector<std::int64_t> sides = lattice.sides();
  guarded("prepare()", [&] { model_->prepare(temperature, sides.data()); });
  lattice_ = lattice;
  temperature_ = temperature;
  parameters_ = parameters;
}

// A crash outside the model ends the program as usual.
void LoadedModel::catch_crashes() {
  static std::array<char, 1 << 16> spare_stack;  // for when the model has used up the usual one
  const stack_t stack{spare_stack.data(), 0, spare_stack.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  action.sa_handler = [](int signal) {
    if (way_out != nullptr) siglongjmp(*way_out, signal);
    std::signal(signal, SIG_DFL);
    raise(signal);
  };
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT})
    sigaction(signal, &action, nullptr);
}

void LoadedModel::crashed(const char* function, int signal) {
  way_out = nullptr;
  if (signal == endless)
    throw ModelFault(std::string(function) +
                     " drew a million numbers for one site; look for an endless loop");
  const char* cause = signal == SIGABRT  ? "an assertion failed, or it called abort()"
                      : signal == SIGFPE ? "look for a whole number that is divided by 0"
                                         : "look for a bad index or pointer";
  throw ModelFault(std::string(function) + " crashed (" + strsignal(signal) + "); " + cause);
}

}  // namespace ising
