#include "host/balance/link_survey.hpp"

#include <set>

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("round any ring, one thin link is found, and no node is in two soundings at once") {
  for (int nodes = 3; nodes < 10; ++nodes) {
    for (int thin = 0; thin < nodes; ++thin) {
      LinkSurvey survey;
      const int workers = 2 * nodes;
      for (int i = 0; i < workers; ++i) survey.add_worker(i / 2);
      for (int i = 0; i < workers; ++i) survey.plan({i, (i + 1) % workers});
      int rounds = 0;
      for (; survey.is_sounding_ring(); ++rounds) {
        std::set<int> busy;
        for (const LinkSurvey::Sounding& one : survey.begin()) {
          REQUIRE(busy.insert(one.worker / 2).second);
          REQUIRE(busy.insert(one.peer / 2).second);
          survey.answer(one.worker,
                        Link{0, one.worker / 2 == thin || one.peer / 2 == thin ? 9.0 : 1});
        }
      }
      CHECK(rounds <= 3);
      for (int i = 0; i < workers; ++i)
        CHECK(survey.of(i).seconds_per_byte == (i / 2 == thin ? 9 : 1));
    }
  }
}

TEST_CASE("a parked worker's sounding holds up nothing, and says nothing of its peer") {
  LinkSurvey survey;
  for (int i = 0; i < 3; ++i) survey.add_worker(i);
  survey.plan({2, 0, false});
  CHECK(survey.begin().size() == 1);
  CHECK_FALSE(survey.is_sounding_ring());
  survey.plan({0, 1});
  CHECK(survey.begin().size() == 1);
  survey.answer(2, Link{0.5, 9});
  survey.answer(0, std::nullopt);
  CHECK_FALSE(survey.is_sounding_ring());
  CHECK(survey.of(2).seconds_per_byte == 9);
  CHECK(survey.of(2).latency == 0);
  CHECK(survey.of(0).seconds_per_byte == 0);
}
