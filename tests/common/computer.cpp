#include "common/computer.hpp"

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

void put(const Sandbox& box, const std::string& file, const std::string& text) {
  std::filesystem::create_directories(box.path(file).parent_path());
  box.write(file, text + "\n");
}

}  // namespace

TEST_CASE(
    "the tightest CPU quota of a version 2 control group or one above it counts, rounded up") {
  const Sandbox box;
  CHECK(usable_cpus(16, box.path("")) == 16);
  put(box, "proc/self/cgroup", "0::/jobs/job:7/step");
  put(box, "sys/fs/cgroup/jobs/job:7/step/cpu.max", "max 100000");
  CHECK(usable_cpus(16, box.path("")) == 16);
  put(box, "sys/fs/cgroup/jobs/job:7/cpu.max", "250000 100000");
  put(box, "sys/fs/cgroup/jobs/cpu.max", "800000 100000");
  CHECK(usable_cpus(16, box.path("")) == 3);
  CHECK(usable_cpus(2, box.path("")) == 2);
  put(box, "sys/fs/cgroup/cpu.max", "1000 100000");
  CHECK(usable_cpus(16, box.path("")) == 1);
}

TEST_CASE("so does one of version 1, also where a container sees its group as the top") {
  const Sandbox box;
  put(box, "proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/containers/a\n0::/");
  put(box, "sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000");
  put(box, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1");
  CHECK(usable_cpus(16, box.path("")) == 16);
  put(box, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "200000");
  CHECK(usable_cpus(16, box.path("")) == 4);
}

TEST_CASE("no core gets a second worker while another has none") {
  const Sandbox box;
  CHECK(cores_first({0, 1, 2}, box.path("")) == std::vector{0, 1, 2});
  const Words siblings{"0-1", "0-1", "2-3", "2-3", "4,6", "5", "4,6"};
  for (std::size_t cpu = 0; cpu < siblings.size(); ++cpu) {
    put(box, "sys/devices/system/cpu/cpu" + std::to_string(cpu) + "/topology/thread_siblings_list",
        siblings[cpu]);
  }
  CHECK(cores_first({0, 1, 2, 3, 4, 5, 6}, box.path("")) == std::vector{0, 2, 4, 5, 1, 3, 6});
  CHECK(cores_first({1, 2, 3, 6}, box.path("")) == std::vector{1, 2, 6, 3});
}

TEST_CASE("a control group's memory limit counts, less what its processes hold") {
  const Sandbox box;
  put(box, "proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB");
  CHECK(available_memory(box.path("")) == 8000 * 1024);
  put(box, "proc/self/cgroup", "4:memory:/old\n0::/job");
  put(box, "sys/fs/cgroup/job/memory.max", "5000000");
  put(box, "sys/fs/cgroup/job/memory.stat", "anon 1000000\nfile 3000000");
  CHECK(available_memory(box.path("")) == 4'000'000);
  put(box, "sys/fs/cgroup/memory/old/memory.limit_in_bytes", "3000000");
  put(box, "sys/fs/cgroup/memory/old/memory.stat", "cache 7\nrss 5\ntotal_rss 500000");
  CHECK(available_memory(box.path("")) == 2'500'000);
}

TEST_CASE("shared memory counts as held, and memory.high as a limit") {
  const Sandbox box;
  put(box, "proc/self/cgroup", "0::/job");
  put(box, "sys/fs/cgroup/job/memory.max", "max");
  put(box, "sys/fs/cgroup/job/memory.high", "5000000");
  put(box, "sys/fs/cgroup/job/memory.stat", "anon 1000000\nfile 3000000\nshmem 2500000");
  CHECK(available_memory(box.path("")) == 1'500'000);
}
