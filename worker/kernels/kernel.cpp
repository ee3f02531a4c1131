#include "worker/kernels/kernel.hpp"

#include <algorithm>
#include <stdexcept>

#include "common/kernel_names.hpp"

namespace ising {

std::unique_ptr<Kernel> make_kernel(const std::string& name, const Model& model) {
  const auto runnable = runnable_kernels();
  if (std::ranges::count(runnable, name) == 0) {
    throw std::runtime_error("its CPU cannot run the kernel '" + name +
                             "'; use --kernel auto, which here is " + runnable.front());
  }
  if (name == "reference") return make_reference_kernel(model);
  if (name == "portable") return make_portable_kernel(model);
  return make_vector_kernel(name, model);
}

}  // namespace ising
