// Handing over the results, for a run and for a scan.
#pragma once

#include "host/input/settings.hpp"

namespace ising {

// One output that cannot be written must not cost the others.
class Delivery {
 public:
  // False if it failed.
  bool operator()(bool wanted, const std::function<void()>& write) {
    try {
      if (wanted) write();
      return true;
    } catch (const WorkerLost&) {
      throw;
    } catch (const pvm::DaemonGone&) {
      throw;
    } catch (const std::exception& error) {
      say(error.what());
      failed_ = true;
      return false;
    }
  }
  bool failed() const { return failed_; }

 private:
  bool failed_ = false;
};

// On standard output. If an output has been given that, the report makes way.
void print_report(const Settings& settings, const std::string& text);

// Says nothing if the name is empty.
void say_how_to_resume(const Settings& settings, const std::string& file);

}  // namespace ising
