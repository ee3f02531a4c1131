// Whole runs of users' models.
#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// An example, with one piece of its text replaced.
std::string edited(const std::string& example, const std::string& piece, const std::string& with) {
  std::string text = file_text("common/models/" + example + ".c");
  return text.replace(text.find(piece), piece.size(), with);
}

void check_refused(const Outcome& outcome, int status, const std::string& words) {
  CHECK(outcome.status == status);
  CHECK_MENTIONS(outcome.errors, words);
}

}  // namespace

TEST_CASE(
    "floating-point models give the same bits on any stripes, halo and kernel, and across a "
    "resume") {
  const Sandbox box(Sandbox::ordinary_user);
  for (const char* model :
       {"xy --size 14x30 --measure-every 1", "u1 --size 6x30 --measure-every 3"}) {
    const Words physics = words(std::string("--start hot --temperature 0.8 --model ") + model);
    const JsonReader calm =
        box.summary(physics + words("--sweeps 90 --workers 1 --series a.csv --snapshot a.raw"));
    box.summary(physics + words("--sweeps 41 --local-cluster 3 --halo 5 --kernel portable "
                                "--balance off --resize-at 7:1,1,28 "
                                "--resize-at 20:15,9,6 --series b.csv --checkpoint c --overwrite"));
    const JsonReader end = box.summary(words(
        "--resume c --sweeps 90 --workers 4 --balance paper --resize-every 1 --snapshot b.raw"));
    CHECK(end.text("final") == calm.text("final"));
    CHECK(end.text("observables") == calm.text("observables"));
    CHECK((box.read("a.csv") == box.read("b.csv")));
    CHECK((box.read("a.raw") == box.read("b.raw")));
  }
}

TEST_CASE("a worker that is lost, or far behind, changes no bit of a 3D model") {
  const Sandbox box;
  const Words physics =
      words("--model ising3d --set h=0.01 --size 16x12x48 --temperature 4.5 --start hot");
  const auto host = box.start_sweeping(
      physics + words("--sweeps 1e9 --checkpoint c --node-rate 3x20 --node-rate-at 30:20,0.02,20"));
  box.signal_workers(SIGKILL);
  REQUIRE(says(*host, "rolling back"));
  const std::size_t bytes = box.read("live.csv").size();
  REQUIRE(eventually([&] { return box.read("live.csv").size() > bytes; }));
  host->signal(SIGTERM);
  REQUIRE(host->wait(time_limit).status == 3);
  box.summary(physics + words("--series calm.csv --workers 1 --sweeps " +
                              box.csv("live.csv").back().at("sweep")));
  CHECK((box.read("live.csv") == box.read("calm.csv")));
}

TEST_CASE("heat comes to the analytic solution") {
  const Sandbox box;
  const JsonReader run =
      box.summary(words("--model heat --size 64x40 --sweeps 400 --measure-every 0 --stripes "
                        "9,20,11 --snapshot plate.raw"));
  CHECK(run.number("final/residual") < 1e-12);
  const std::string bytes = box.read("plate.raw");
  std::array<std::array<double, 64>, 40> plate{};
  REQUIRE(bytes.size() == sizeof plate);
  std::memcpy(plate.data(), bytes.data(), sizeof plate);
  double worst = 0;
  for (int y = 0; y < 40; ++y) {
    for (int x = 0; x < 64; ++x) {
      const double exact =
          std::sin(M_PI * x / 63) * std::sinh(M_PI * y / 63) / std::sinh(M_PI * 39 / 63);
      worst = std::max(worst, std::abs(plate[y][x] - exact));
    }
  }
  CHECK(worst < 1e-4);
}

TEST_CASE("a snapshot has the sites of four dimensions in their order") {
  const Sandbox box;
  box.write("m.c", R"(LATTICE(4, unsigned char);
    site cold_start(place at) { return 1 + coordinate(at, 0) + 6 * (coordinate(at, 1) + 4 * (coordinate(at, 2) + 8 * coordinate(at, 3))); }
    site update(place at) { return here(at); }
    double shade(site s) { return s / 256.0; }
    SUMS(all); void measure(place at) { add(at, all, here(at)); } MEASURED(level, total(all) / N);)");
  std::string sites;
  std::string pixels;
  for (int i = 1; i <= 6 * 4 * 8 * 4; ++i) {
    sites += static_cast<char>(i);
    pixels += static_cast<char>(~i);
  }
  for (const char* name : {"s.raw", "s.png"})
    box.summary(words("--model m.c --size 6x4x8x4 --sweeps 2 --workers 3 --snapshot") +
                Words{name});
  CHECK((box.read("s.raw") == sites));
  CHECK((box.shell("pngtopnm s.png").output == "P5\n6 128\n255\n" + pixels));
}

TEST_CASE("a model says which observables give its exponents") {
  const Sandbox box;
  const std::string scan = " --size 4,8 --scan 4.2:4.8:0.1 --sweeps 3e4";
  box.write("named.c", file_text("common/models/ising3d.c"));
  box.shell("sed 's/binder/u/; s/susceptibility/chi/; s/abs_magnetization/m/g' named.c >a.c");
  box.write("b.c", box.read("a.c") + "SCALING(u, chi, m);\n");
  box.write("c.c", box.read("a.c") + "SCALING(u, xi, m);\n");
  const JsonReader usual = box.summary(words("--model ising3d --plot p.svg" + scan));
  CHECK(usual.number("crossings/0/nu/mean") == doctest::Approx(0.63).epsilon(0.1));
  CHECK_MENTIONS(box.read("p.svg"), "susceptibility / L^(γ/ν)");
  CHECK(box.summary(words("--model a.c" + scan)).size("crossings") == 0);
  CHECK(box.summary(words("--model b.c" + scan)).text("crossings") == usual.text("crossings"));
  CHECK_MENTIONS(box.run(words("--model c.c" + scan)).errors, "SCALING names xi");
}

TEST_CASE("a scan of a user's file has its tables, its crossing and its plot, and can grow") {
  const Sandbox box;
  const std::string file = "my `id` '#$x\".c";
  box.write(file, "\xef\xbb\xbf" + file_text("common/models/ising3d.c"));
  const Words job{"--model", file, "--scan", "4.3:4.7:0.1", "--target-error", "binder=0.01"};
  box.summary(job + words("--size 4 --checkpoint c --workers 1"));
  const JsonReader grown =
      box.summary(words("--resume c --size 4,8 --table t.csv --plot p.svg --local-cluster 2"));
  CHECK(grown.text("points") == box.summary(job + words("--size 4,8")).text("points"));
  CHECK(grown.text("points/9/starts_agree") == "true");
  CHECK(grown.number("crossings/0/temperature/mean") == doctest::Approx(4.51).epsilon(0.01));
  CHECK(box.read("t.csv").starts_with(
      "width,height,depth,temperature,seed,sweeps,energy,energy_error,abs_"));
  CHECK_MENTIONS(box.read("p.svg"), file);
  CHECK_MENTIONS(box.read("p.svg"), "abs_magnetization");
}

TEST_CASE("a run that is caught in one phase says so, and its checkpoint remembers that") {
  const Sandbox box;
  const Outcome first =
      box.run(words("--model potts --set q=40 --size 24 --temperature 0.50222 --target-error "
                    "energy=1 --checkpoint c --workers 2"));
  check_refused(first, 0, "a hot start does not arrive at the same results");
  CHECK_MENTIONS(first.output, "Not checked: ");
  const JsonReader again = box.summary(words("--resume c --worker /no/worker/is/needed"));
  CHECK(again.text("starts_agree") == "false");
  CHECK(again.text("observables/energy/error") == "null");
}

TEST_CASE("a resume compiles only the user's own, unchanged file") {
  const Sandbox box(Sandbox::ordinary_user);
  box.write("rules.h", file_text("common/models/potts.c"));
  REQUIRE(box.shell("echo '#include \"rules.h\"' >m.c; cp m.c moved.c").status == 0);
  box.summary(words("--model m.c --set q=5 --size 8 --sweeps 10 --checkpoint c"));
  CHECK(box.read("c").find("ELF") == std::string::npos);
  CHECK(box.summary(words("--resume c --sweeps 20")).number("parameters/set/q") == 5);
  check_refused(box.run(words("--resume c --set q=4")), 2, "the checkpoint has q=5");
  check_refused(box.run(words("--resume c --model potts")), 2,
                "not the one that the checkpoint was made with");
  check_refused(box.run(words("--size 8 --checkpoint c --continue")), 2,
                "give its file with --model");
  check_refused(box.run(words("--resume c --json m.c")), 2, "is also the file of --model");
  if (geteuid() == 0) {
    REQUIRE(chown(box.path("m.c").c_str(), 0, 0) == 0);
    check_refused(box.run(words("--resume c")), 2, "give its file with --model");
  }
  box.summary(words("--resume c --model moved.c --sweeps 30"));
  box.write("rules.h", "__attribute__((constructor)) static void f(void) { abort(); }\n" +
                           box.read("rules.h"));
  check_refused(box.run(words("--resume c")), 2, "has been edited since");
}

TEST_CASE("a stored job of an example goes on") {
  const Sandbox box;
  box.write("c", file_text("tests/data/model-version-5.checkpoint"));
  const JsonReader calm =
      box.summary(words("--model xy --size 6 --temperature 0.9 --start hot --sweeps 50"));
  CHECK(box.summary(words("--resume c --sweeps 50")).text("observables") ==
        calm.text("observables"));
}

TEST_CASE("a mistake in a model is told in terms of its file, at once and without a rollback") {
  const Sandbox box;
  struct Mistake {
    const char *piece, *with;
    int status;
    const char* words;
  };
  const char* site = "const site s = here(at);";
  for (const auto& [piece, with, status, said] : std::vector<Mistake>{
           {"around = 0;", "around = 0", 2, "m.c:14:"},
           {"fabs(total", "erf(total", 2, "undefined reference to `erf'"},
           {"uniform(at)", "drand48()", 2, "use uniform(at)"},
           {"MEASURED(energy", "MEASURED(seed, 1); MEASURED(energy", 2, "rename that observable"},
           {site, "const site s = near(at, 0, 2);", 1,
            "m.c: in sweep 1, update(), in line 12, steps further"},
           {site, "const site s = ahead(at, 3);", 1,
            "in line 12, uses an axis that the lattice lacks"},
           {site, "const site s = 1; add(at, 0, 1);", 1, "only measure() can do that"},
           {"h < 0 ? -1 : 1", "ahead(at, 0)", 1, "cold_start(), in line 7, reads a site"},
           {site, "const site s = here(at); if (s < 50) return s + 1; abort();", 1,
            "in sweep 50, update() crashed"},
           {site, "const site s = *(volatile site*)(long)(here(at) - 1);", 1,
            "update() crashed (Segmentation fault)"},
           {site, "const site s = 1; while (uniform(at) < 2) {}", 1, "endless loop"},
           {"around + h)", "around + sqrt(h - 1))", 1,
            "in sweep 1, update() gave metropolis() NaN"},
           {"spins, here(at))", "spins, log(here(at) - 2))", 1,
            "in sweep 1, measure() added NaN or a huge number to the sum spins"},
           {"fabs(total(spins)) / N", "1 / h", 1, "in sweep 1, MEASURED(abs_magnetization) is inf"},
           {"SUMS(", "void prepare(void) { abort(); }\nSUMS(", 1, "m.c: prepare() crashed"}}) {
    box.write("m.c", edited("ising3d", piece, with));
    const Outcome outcome = box.run(words("--model m.c --size 8 --sweeps 100 --workers 2"));
    check_refused(outcome, status, said);
    CHECK(outcome.errors.find("rolling back") == std::string::npos);
  }
}

TEST_CASE(
    "options that do not fit a model are refused together, and --set merges with a config file") {
  Sandbox box;
  const Outcome outcome =
      box.run(words("--model potts --set p=3 --set q=2.5 --size 4x4x4 --temperature critical "
                    "--update heatbath --start x.png --snapshot s.pbm --target-error plaquette=1"));
  for (const char* said : {"p=3: unknown; choose one of q", "a whole number from 2 to 256",
                           "two dimensions", "is not known", "is for the built-in model",
                           "cannot start from a picture", ".raw or .png", "choose one of energy,"})
    check_refused(outcome, 2, said);
  check_refused(box.run(words("--model pots")), 2, "ising3d, potts, xy, u1, heat");
  check_refused(box.run(words("--set q=2")), 2, "has no parameters");
  box.write("m.c", edited("potts", "PARAMETER(", "PARAMETER(double, a, 0, 0, 9);\nPARAMETER("));
  box.write("conf", "model = m.c\nset = q=4\nset = a=2\n");
  CHECK_MENTIONS(box.run(words("--config conf --set q=7 --dry-run")).output, " a=2,q=7\n");
  check_refused(box.run(words("--config conf --set q=7 --set q=8")), 2, "keep one of them");
  box.set("CC", "no-such-compiler");
  check_refused(box.run(words("--model potts")), 2, "no C compiler");
}

TEST_CASE("a host that is killed while its model compiles leaves no file of the compiler's") {
  Sandbox box;
  box.write_script("slowly", ": >begun; sleep 0.3; exec \"$@\"");
  box.set("CC", "cc -wrapper ./slowly");
  Subprocess host(box.host(words("--model potts")));
  REQUIRE(eventually([&] { return std::filesystem::exists(box.path("begun")); }));
  CHECK_FALSE(box.temporary_files().empty());
  host.signal(SIGKILL);
  REQUIRE(eventually([&] { return box.processes().empty(); }));
  CHECK(box.temporary_files().empty());
}

TEST_CASE("--check finds a model that keeps a state of its own, or reads past its neighbours") {
  const Sandbox box;
  CHECK_MENTIONS(box.run(words("--model u1 --check")).output,
                 "the same results on different stripes");
  for (const char* with : {"static int n; const site s = ++n % 7 ? here(at) : 1;",
                           "const site s = (&ahead(at, 2))[36] < 0 ? -1 : 1;"}) {
    box.write("m.c", edited("ising3d", "const site s = here(at);", with));
    check_refused(box.run(words("--model m.c --check")), 1, "its results depend on the stripes");
  }
}

TEST_CASE(
    "a model runs over ssh on nodes without a compiler, and leaves out another architecture") {
  Sandbox box(Sandbox::ordinary_user);
  const Words physics = words("--model xy --size 32 --sweeps 50 --balance off");
  const std::string calm = box.summary(physics).text("final");
  if (provide_islands(box))
    CHECK(box.summary(physics + words("--hosts 127.0.0.[2-4] --upload always --network ssh"))
              .text("final") == calm);

  box.write_script(
      "rsh",
      R"(if [ "$1" = 127.0.0.4 ]; then exec linux32 "$HOME/loopback-rsh" "$@"; fi; exec "$HOME/loopback-rsh" "$@")");
  provide_loopback_files(box);
  box.set("PVM_RSH", box.path("rsh"));
  const Outcome outcome = box.run(physics + words("--hostfile loopback.hosts --json -"));
  check_refused(outcome, 0, "and the model has been compiled for");
  CHECK(nodes_of(JsonReader(outcome.output)) == "235");
  CHECK(JsonReader(outcome.output).text("final") == calm);
}
