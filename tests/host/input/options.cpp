#include "host/input/given_options.hpp"

#include "host/support/subprocess.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Faults faults_of(const std::string& line) {
  Faults faults;
  read_settings(read_command_line(words(line), faults), faults);
  return faults;
}

Settings settings_of(const std::string& line) {
  Faults faults;
  Settings settings = read_settings(read_command_line(words(line), faults), faults);
  refuse_if_any(faults);
  return settings;
}

}  // namespace

TEST_CASE("the defaults are the paper's lattice at T_c") {
  const Settings settings = settings_of("");
  CHECK(settings.physics.lattice == Lattice{1000, 1000});
  CHECK(settings.physics.temperature == 2.269185314213022);
  CHECK(settings.balance.mode == Balance::adaptive);
  CHECK(settings.physics.thermalize_text() == "auto");
  CHECK(settings_of("--sweeps 50000").physics.thermalize_text() == "auto");
  CHECK(settings_of("--thermalize 0 --target-error binder=1").physics.thermalize_text() == "0");
  CHECK(settings_of("--balance paper").balance.resize_every == 100);
}

TEST_CASE("values are read exactly") {
  const Settings settings = settings_of(
      "--size=70000x8 --seed 18446744073709551615 --sweeps 2.5e10 --halo 3 --stripes 1,7 "
      "--resize-at 1e3:4,4 --resize-at 0:7,1 --load 0,3 --slowdown-at 5:1,2.5");
  CHECK(settings.physics.lattice == Lattice{70000, 8});
  CHECK(settings.physics.seed == UINT64_MAX);
  CHECK(settings.physics.sweeps == 25'000'000'000);
  CHECK(settings.balance.halo == 3);
  CHECK(settings.team.workers == 2);
  CHECK(settings.balance.resize_at == Schedule<std::int64_t>{{0, {7, 1}}, {1000, {4, 4}}});
  CHECK(settings.load.slowdown == Schedule<double>{{5, {1, 2.5}}});
  CHECK(settings.team.pin);
}

TEST_CASE("keywords may be in any case") {
  const Settings settings =
      settings_of("--update HeatBath --temperature Critical --halo AUTO --kernel Portable");
  CHECK(settings.physics.update == Update::heatbath);
  CHECK(settings.physics.temperature == built_in_theory().critical_temperature);
  CHECK_FALSE(settings.balance.halo);
  CHECK(settings.team.kernel == "portable");
}

TEST_CASE("each fault is found once, with its cure") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"--size 1001", "1000 or 1002"},
      {"--local-sweeps 2", "add --update swendsen-wang"},
      {"--update wolff --local-sweeps 2", "swendsen-wang"},
      {"--update swendsen-wang --local-sweeps 1001", "1000"},
      {"--target-error 0.01", "NAME=ERROR"},
      {"--target-error bindr=0.01", "binder"},
      {"--target-error binder=0%", "above 0"},
      {"--target-error binder=1,binder=2%", "twice"},
      {"--target-error binder=1 --measure-every 0", "needs measurements"},
      {"--plot p.jpg", ".svg, .png or .pdf"},
      {"--plot p.svg --measure-every 0", "nothing to draw"},
      {"--series s.csv --measure-every 0", "nothing to write"},
      {"--snapshot-every 5", "add --snapshot"},
      {"--snapshot s.png --snapshot-every 11 --sweeps 10", "only 10 sweeps"},
      {"--size 8x2", "from 4"},
      {"--size 8x8x8", "WIDTHxHEIGHT"},
      {"--size 1e7", "4194304"},
      {"--size 7 --stripes 3,4", "6 or 8"},
      {"--size 8 --workers 9", "at most 8"},
      {"--workers 0", "from 1"},
      {"--workers 1025", "1024"},
      {"--temperature 0", "above 0"},
      {"--temperature -1", "above 0"},
      {"--temperature nan", "finite"},
      {"--temperature 1e999", "finite"},
      {"--temperature 2,269", "decimal point"},
      {"--epsilon 0", "between 0 and 1"},
      {"--epsilon 1", "between 0 and 1"},
      {"--sweeps -5", "from 0"},
      {"--sweeps 99999999999999999999", "out of range"},
      {"--sweeps 1.5", "whole number"},
      {"--sweeps 1e", "whole number"},
      {"--seed -1", "from 0"},
      {"--seed 18446744073709551616", "out of range"},
      {"--sweeps 5 --thermalize 6", "raise --sweeps"},
      {"--thermalize soon", "whole number"},
      {"--continue", "add --checkpoint"},
      {"--continue --checkpoint c --overwrite", "keep one"},
      {"--continue --resume c", "keep one"},
      {"--workers all --load 0,1", "leave out --workers all"},
      {"--nice 20", "to 19"},
      {"--hosts n[1-5000]", "the limit is 1024"},
      {"--hosts a --local-cluster 2", "keep one"},
      {"--upload sometimes", "always"},
      {"--kernel mmx", "portable"},
      {"--halo 0", "from 1"},
      {"--resize-every 0", "from 1"},
      {"--workers 3 --stripes 500,500", "2 entries for 3 workers"},
      {"--stripes 500,499", "add up to 999"},
      {"--stripes 1000,0", "from 1"},
      {"--stripes 500,,500", "whole number"},
      {"--resize-at 500,500", "SWEEP:LIST"},
      {"--resize-at 10001:500,500", "only 10000 sweeps"},
      {"--resize-at 5:500,500 --resize-at 5:1,999", "keep one"},
      {"--load 0,-1", "from 0"},
      {"--load 0,1 --slowdown 1", "1 entries for 2 workers"},
      {"--slowdown 1,0.5", "from 1"},
      {"--node-rate 0,5", "from 0.001"},
      {"--node-rate 5,5 --slowdown-at 3:1,2", "keep one"},
      {"--node-rate 0x5", "from 1"},
      {"--node-rate 2x", "finite"},
      {"--node-rate 2x2x2", "like 3x100"},
      {"--load 1000x0,1000x0", "1024"},
      {"--snapshot a.jpg", ".pbm or .png"},
      {"--size 8 --size 10", "keep one"},
      {"--sweps 5", "did you mean --sweeps"},
      {"-size 8", "did you mean --size"},
      {"--sweeps", "needs a value"},
      {"--sweeps=", "needs a value"},
      {"--json --pin", "needs a value"},
      {"--pin=1", "takes no value"},
      {"1000", "belongs to no option"},
  };
  for (const auto& one : cases) {
    INFO(one.first);
    const Faults faults = faults_of(one.first);
    REQUIRE(faults.size() == 1);
    CHECK_MENTIONS(faults[0], one.second);
  }
}

TEST_CASE("all faults are found at once") {
  CHECK(faults_of("--size 7 --bogus --temperature 0 --epsilon 2 --seed").size() == 5);
}

TEST_CASE("NxV repeats an entry in any list") {
  CHECK(settings_of("--node-rate 2x100,25 --node-rate-at 9:3X0.5").load.node_rate ==
        Schedule<double>{{0, {100, 100, 25}}, {9, {0.5, 0.5, 0.5}}});
  CHECK(settings_of("--stripes 100,3x300").balance.stripes == Heights{100, 300, 300, 300});
  CHECK(settings_of("--size 2000 --load 1024x0").team.workers == 1024);
}

TEST_CASE("a command to go on repeats each option that no checkpoint keeps, unless it acts once") {
  CHECK(settings_of("--size 8 --seed 2 --watch --checkpoint c --continue --max-time 1 --series s "
                    "--load-at 1:0,1 --load-at 2:1,0 --json=--j --balance paper")
            .needed_again ==
        words("--balance paper --load-at 1:0,1 --load-at 2:1,0 --json=--j --watch"));
}

TEST_CASE("every option that the results depend on is kept by a checkpoint, and no other") {
  for (const OptionGroup& group : option_groups()) {
    for (const Option& option : group.options)
      CHECK_MESSAGE(option.has(Option::fixed) == (group.title == std::string("Physics")),
                    option.name);
  }
}
