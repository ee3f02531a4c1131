// Whole runs in batch jobs, which are made by setting the systems' variables. tests/slurm.sh has a
// real Slurm.
#include "common/computer.hpp"
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// Each worker's node, in a run after these settings.
std::string nodes_used(const Sandbox& box, const std::string& settings,
                       const std::string& options = "") {
  const Outcome outcome = box.shell(
      settings + " ./ising-host --size 64 --sweeps 2 --measure-every 0 --json - " + options);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
  return nodes_of(JsonReader(outcome.output));
}

// What --dry-run says of the job.
std::string job_seen(const Sandbox& box, const std::string& settings) {
  const Outcome outcome = box.shell(settings + " ./ising-host --dry-run");
  const std::string lead = "batch job    ";
  REQUIRE_MESSAGE(outcome.output.find(lead) != std::string::npos, outcome.errors);
  return outcome.output.substr(outcome.output.find(lead) + lead.size());
}

void enter_slurm_job(Sandbox& box) {
  box.write_script("sinfo", "printf 'n01 127.0.0.2\\nn02 127.0.0.3\\nn03 127.0.0.4\\n'");
  box.write_script("srun", R"(echo "$*" >>"$HOME/steps"; exec sh)");
  box.set("PATH",
          box.path("").string() + ":" + box.pvm_commands().string() + ":" + std::getenv("PATH"));
  box.set("SLURM_JOB_NODELIST", "n[01-03]");
  box.set("SLURM_JOB_CPUS_PER_NODE", "2(x2),3");
  box.set("SLURMD_NODENAME", "n01");
}

}  // namespace

TEST_CASE("a Slurm job's nodes are started through srun, with a worker for each CPU") {
  Sandbox box;
  enter_slurm_job(box);
  CHECK(nodes_used(box, "SLURM_STEP_ID=-5") == "1122333");
  CHECK_MENTIONS(box.read("steps"), "--export=ALL --cpus-per-task=3 --nodelist=n03 sh");
  CHECK(nodes_used(box, "", "--workers 3") == "123");
  CHECK(nodes_used(box, "SLURM_STEP_ID=0 SLURM_CPUS_PER_TASK=1") == "1");
  CHECK(nodes_used(box, "", "--master 127.0.0.9") == "9922333");
}

TEST_CASE("a copy that srun starts is a run of its own, but not one typed in its terminal") {
  Sandbox box;
  enter_slurm_job(box);
  const std::string typed = "SLURM_STEP_ID=0 SLURM_PTY_PORT=4000 SLURM_PROCID=0";
  for (const std::string settings :
       {"", "SLURM_STEP_ID=-5", "SLURM_STEP_ID=-6", "SLURM_STEP_ID=4294967290",
        "SLURM_STEP_ID=batch", typed.c_str()}) {
    CHECK_MESSAGE(job_seen(box, settings) ==
                      "Slurm has given this job 7 CPUs on 3 nodes:\n  n01 slots=2\n  n02 slots=2\n "
                      " n03 slots=3\n",
                  settings);
  }
  for (const std::string& settings :
       Words{"SLURM_STEP_ID=0", "SLURM_STEP_ID=17", typed + " SLURM_PROCID=1",
             typed + " SLURM_TASK_PID=$$ exec",
             "exec </dev/null; trap : EXIT; " + typed + " SLURM_TASK_PID=$$"})
    CHECK_MENTIONS(job_seen(box, settings), "a run of its own");
  CHECK_MENTIONS(job_seen(box, "SLURM_HET_SIZE=2"), "one of its 2 heterogeneous components");
  CHECK_MENTIONS(job_seen(box,
                          "SLURM_JOB_NODELIST= SLURM_JOB_NODELIST_HET_GROUP_0=n04 "
                          "SLURM_JOB_CPUS_PER_NODE_HET_GROUP_0=5"),
                 "n04 slots=5");
}

TEST_CASE(
    "a run typed in srun's terminal gets the CPUs to which the node's other tasks are bound") {
  const std::vector<int> cpus = allowed_cpus();
  if (usable_cpus() < 2 || cpus[1] > 63) return;
  const Outcome outcome = Sandbox().shell(
      "SLURM_JOB_NODELIST=localhost SLURM_JOB_CPUS_PER_NODE=2 SLURM_STEP_ID=0 SLURM_PTY_PORT=4000 "
      "SLURM_CPU_BIND_TYPE=mask_cpu: SLURM_CPU_BIND_LIST=$(printf 0x%016X,0x%016X " +
      std::to_string(1ULL << cpus[0]) + " " + std::to_string(1ULL << cpus[1]) + ") taskset -c " +
      std::to_string(cpus[0]) + " ./ising-host --size 16 --sweeps 1 --json -");
  CHECK(JsonReader(outcome.output).number("workers/1/cpus") == 2);
}

TEST_CASE("under PBS a node has a slot for each of its lines, or PBS Pro's NCPUS if that is more") {
  Sandbox box;
  box.write("chunks", "a\nb\n");
  box.write("cpus", "a\na\na\nb\nb\nb\n");
  for (const auto& one : std::map<std::string, std::string>{
           {"PBS_NODEFILE=chunks NCPUS=16", "32 CPUs on 2 nodes"},
           {"PBS_NODEFILE=cpus NCPUS=3", "6 CPUs"},  // mpiprocs=3
           {"PBS_NODEFILE=cpus NCPUS=1", "6 CPUs"},  // with ompthreads=1
           {"PBS_NODEFILE=cpus NCPUS=12", "24 CPUs"},
           {"PBS_NODEFILE=chunks NCPUS=384", "512 CPUs"},
           {"PBS_NODEFILE=cpus PBS_NUM_PPN=3", "6 CPUs"},
           {"PBS_NODEFILE=cpus PBS_NUM_PPN=3 NCPUS=6", "6 CPUs"}})
    CHECK_MENTIONS(job_seen(box, one.first), "PBS has given this job " + one.second);
}

TEST_CASE("a job of PBS, LSF or Grid Engine gets a worker for each slot, and no more") {
  Sandbox box;
  provide_loopback_files(box);
  box.write("pbs", "127.0.0.2\n127.0.0.3\n127.0.0.3\n");
  box.write(
      "pe",
      "127.0.0.2 1 all.q@a UNDEFINED\n127.0.0.3 2 all.q@b 0,0:0,1\n127.0.0.3 1 x.q@b <NULL>\n");
  CHECK(nodes_used(box, "PBS_NODEFILE=pbs") == "233");
  CHECK(nodes_used(box, "PBS_NODEFILE=pbs", "--master 127.0.0.3") == "332");
  CHECK(nodes_used(box, "LSB_MCPU_HOSTS='127.0.0.2 2 127.0.0.3 1 '") == "223");
  CHECK(nodes_used(box, "LSB_MCPU_HOSTS='localhost 1'") == "1");
  CHECK(nodes_used(box, "PE_HOSTFILE=pe NSLOTS=4") == "2333");
  CHECK(nodes_used(box, "NSLOTS=1") == "1");
}

TEST_CASE("a job's variables that make no sense are named, and --master needs nodes to be for") {
  const Sandbox box;
  for (const std::string settings :
       {"LSB_MCPU_HOSTS='a 2 b'", "LSB_MCPU_HOSTS=' '", "NSLOTS=many", "NSLOTS=0",
        "PE_HOSTFILE=missing", "PE_HOSTFILE=/dev/null", "SLURM_JOB_NODELIST=a"}) {
    const Outcome outcome = box.shell(settings + " ./ising-host --dry-run");
    CHECK_MESSAGE(outcome.status == 2, settings);
    CHECK_MENTIONS(outcome.errors, settings.substr(0, settings.find('=')));
  }
  CHECK(box.run(words("--master a --dry-run")).status == 2);
  CHECK(box.shell("NSLOTS=2 ./ising-host --master a --local-cluster 2 --dry-run").status == 2);
}

TEST_CASE("--dry-run in a job starts no program, and opens no socket") {
  Sandbox box;
  enter_slurm_job(box);
  box.start_pvm();
  for (const char* options : {"", "--master n01"}) {
    CHECK_MENTIONS(
        box.shell(strace + "-f -o calls -e trace=execve,%network ./ising-host --dry-run " + options)
            .output,
        "n03 slots=3");
    CHECK(std::ranges::count(box.read("calls"), '\n') == 2);  // its own start and end
  }
}
