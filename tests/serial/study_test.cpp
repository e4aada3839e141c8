#include <algorithm>
#include <iterator>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text/strings.hpp"
#include "equations/table.hpp"
#include "runner/schedule.hpp"
#include "support/problems.hpp"

namespace szego::test {
namespace {

constexpr std::string_view base = R"toml([parameters]
p = 3
[domain]
kind = "eccentric"
z0 = "0.2 + 0.1i"
r0 = "1/3"
[outer]
condition = "real"
data = "re(z^p)"
[inner]
condition = "real"
data = "re((z - z0)^-2)"
[solver]
N = 32
K = "2*N"
)toml";

Study study_of(const std::string& text, std::vector<std::string> overrides = {},
               const std::string& table = "") {
  return read_study(EquationTable::all, "s.toml", text, std::move(overrides),
                    [&](const std::string&, Index) { return table; });
}

std::string with(const std::string& more) { return std::string(base) + more; }

Table cases_of(const std::string& text, std::vector<std::string> overrides = {}) {
  return list_cases(study_of(text, std::move(overrides)), {}).plan.table;
}

std::string id_of(const std::string& text, std::vector<std::string> overrides = {}) {
  return cases_of(text, std::move(overrides)).at("id").texts.at(0);
}

std::vector<Index> sizes_of(const std::string& text, std::vector<std::string> overrides = {}) {
  const Study study = study_of(text, std::move(overrides));
  std::vector<Index> sizes;
  for (const CaseList::Entry& entry : list_cases(study, {}).entries)
    sizes.push_back(Case(study, entry.position).options().N.value_or(0));
  return sizes;
}

constexpr std::string_view floating_wing = R"toml([domain]
kind = "general"
unbounded = true
[[boundary]]
name = "wing"
polygon = [0, "a", "i"]
condition = "floating"
[sweep]
)toml";

TEST(Sweep, AWordAmongNumbersMakesAColumnOfText) {
  const Table cases = cases_of(std::string(floating_wing) + "a = [2]\nwing.flux = [0.5, 'kutta']");
  EXPECT_THAT(cases.at("wing.flux").texts, ElementsAre("0.5", "kutta"));
}

TEST(Sweep, ANumberThatAFaultLeftUnreadIsNotShownAsZero) {
  const Table cases = cases_of(std::string(floating_wing) + "a = [2, '1/0']\nconductivity = [3]");
  EXPECT_THAT(cases.at("conductivity").re, ElementsAre(3, testing::IsNan()));
}

TEST(Sweep, RangesIncludeBothEnds) {
  EXPECT_THAT(sizes_of(with("[sweep]\nN = { from = 8, to = 64, factor = 2 }")), ElementsAre(8, 16, 32, 64));
  EXPECT_THAT(sizes_of(with("[sweep]\nN = { from = 1e1, to = 1e3, count = 3, spacing = 'log' }")),
              ElementsAre(10, 100, 1000));
  EXPECT_THAT(sizes_of(with("[sweep]\nN = [4, { from = 30, to = 10, step = -10 }, 'auto']")),
              ElementsAre(4, 30, 20, 10, 0));
  EXPECT_THAT(cases_of(with("[sweep]\np = { from = -0.3, to = 0.4, step = 0.1 }")).at("p").re,
              ElementsAre(-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4));
}

TEST(Sweep, LastAxisVariesFastestAndZippedAxesAdvanceTogether) {
  const Table cases =
      cases_of(with("[sweep]\nz0 = [0, 0.25]\np = [1, 2]\nr0 = [0.5, 0.4]\nzip = [['z0', 'r0']]"));
  EXPECT_THAT(cases.at("z0").re, ElementsAre(0, 0, 0.25, 0.25));
  EXPECT_THAT(cases.at("r0").re, ElementsAre(0.5, 0.5, 0.4, 0.4));
  EXPECT_THAT(cases.at("p").re, ElementsAre(1, 2, 1, 2));
}

TEST(Sweep, UnionsDropRepeatsAndSetPinsAnAxis) {
  const std::string text = with("[[sweep]]\nN = [8, 16]\n[[sweep]]\nN = [16, 24]\n[[sweep]]\np = [5]");
  EXPECT_THAT(sizes_of(text), ElementsAre(8, 16, 24, 32));
  EXPECT_THAT(sizes_of(text, {"N=12"}), ElementsAre(12, 12));
  EXPECT_THAT(sizes_of(with(""), {"N=[5,6]"}), ElementsAre(5, 6));
}

TEST(Sweep, DerivedValuesFollowTheirAxes) {
  const std::string text =
      replace_all(with("[sweep]\ngap = [0.25, 0.125]\nz0 = [0.5]"), "\"1/3\"", "\"1 - abs(z0) - gap\"");
  EXPECT_THAT(cases_of(text).at("r0").re, ElementsAre(0.25, 0.375));
  const Study study = study_of(with(""), {"K=1.5*N", "N=7"});
  EXPECT_EQ(Case(study, 0).options().K, 11);
  const Study circular = study_of(with(""), {"p=2*r0", "r0=p/7"});
  EXPECT_THAT(Case(circular, 0).fault().value_or(InputError("")).what(), HasSubstr("depends on itself"));
}

TEST(Identity, IgnoresSpelling) {
  const std::string respelled = R"toml(# a comment
[solver]
K = 64
N = 3.2e1
basis = "Conformal"
[inner]
data = "real( (z-z0) ** −2 )"
condition = "REAL"
[outer]
data = “re(z^power)”
condition = "real"
[domain]
r0 = "1.0/3"
z0 = "0.2+0.1j"
kind = "eccentric"
[parameters]
power = 3
unused = −1
)toml";
  EXPECT_EQ(id_of(respelled), id_of(with("")));
  EXPECT_EQ(id_of(Case(study_of(with("")), 0).resolved_text()), id_of(with("")));
}

TEST(Identity, SeesEveryChangeOfTheProblem) {
  std::set<std::string> ids{id_of(with(""))};
  for (const char* change :
       {"p=4", "r0=0.3333333333333334", "z0=0.2", "N=33", "K=65", "N=auto", "basis=boundary",
        "relation=cauchy", "operator=assembled", "precondition=false", "singular_values=true",
        "inner.condition=imag", "outer.data=im(z^p)", "exact.f=z", "probes=[0.9]"}) {
    EXPECT_TRUE(ids.insert(id_of(with(""), {change})).second) << change;
  }
  const auto with_table = [](const std::string& table) {
    return list_cases(study_of(with(""), {"outer.data_file=d.csv"}, table), {}).plan.ids();
  };
  EXPECT_EQ(with_table("0,1\n2,3.5\n4,5\n"), with_table("# t value\n0 1\n2 3.50\n4 5\n"));
  EXPECT_NE(with_table("0,1\n2,3.5\n4,5\n"), with_table("0,1\n2,3.6\n4,5\n"));
  EXPECT_NE(list_cases(study_of(with("")), {"-ksp_rtol", "1e-3"}).plan.ids()[0], id_of(with("")));
}

TEST(StudyFile, ShowsAllItsFaultsAtOnceWithLines) {
  const std::string text = R"toml([domain]
kind = "eccentric"
z0 = 0.2
ro = 0.3
[outer]
condition = "dirichelt"
data = "2z"
[inner]
condition = "robin"
a = 1
data = "cos(tt)"
[solver]
n = 8
[sweep]
basis = ["conformal", "boundry"]
[ouput]
)toml";
  const std::string message = error_of([&] { study_of(text); });
  for (const char* fault : {"s.toml:4: domain.ro: unknown key; did you mean 'r0'",
                            "s.toml:6: outer.condition: unknown value 'dirichelt'; did you mean 'dirichlet'",
                            "s.toml:7: outer.data: column 2", "s.toml:8: inner.b: missing",
                            "s.toml:11: inner.data: column 5: unknown variable 'tt'",
                            "s.toml:13: solver.n: unknown key; did you mean 'N'", "s.toml:15: sweep.basis",
                            "s.toml:16: ouput: unknown table; did you mean 'output'"}) {
    EXPECT_THAT(message, HasSubstr(fault));
  }
  EXPECT_THAT(message, testing::Not(HasSubstr("r0: missing")));
}

TEST(StudyFile, RefusesWhatItCannotUse) {
  const std::vector<std::pair<std::string, std::string>> studies{
      {with("N = 16"), "s.toml:16: N: column 5"},
      {with("tolerance = 1/3"), "need quotes"},
      {with("[sweep]\nN = [8, 16]\np = [1]\nzip = [['N', 'p']]"), "equal lengths"},
      {with("[sweep]\nM = [8]"), "sweep.M: no parameter or key"},
      {with("[sweep]\nN = []"), "empty"},
      {with("[sweep]\nN = { from = 8, to = 4, step = 1 }"), "never gets"},
      {with("[sweep]\nN = { from = 1, to = 1e15, step = 1 }"), "limit"},
      {with("[sweep]\nN = { from = 1, to = 2000, step = 1 }\np = { from = 1, to = 2000, step = 1 }"),
       "limit"},
      {with("[sweep]\ngamma = [0.1]"), "kind = \"eccentric\" has no such key"},
      {replace_all(base, "p = 3", "p = 3\nt = 1"), "already has a meaning"},
      {replace_all(base, "p = 3", "p = nan"), "not finite"},
      {replace_all(base, "real\"\ndata = \"re((", "neumann\"\ndata = \"re(("), "does not go with"},
      {"", "domain.kind: missing"},
  };
  for (const auto& study : studies)
    EXPECT_THAT(error_of([&] { study_of(study.first); }), HasSubstr(study.second));
  EXPECT_THAT(error_of([&] { study_of(""); }), testing::Not(HasSubstr("condition")));
}

TEST(Schedule, ShardsCoverEveryCaseOnceWithBalancedCost) {
  const CaseList list = list_cases(
      study_of(
          with("[sweep]\nN = { from = 1000, to = 64000, factor = 2 }\np = { from = 1, to = 9, step = 1 }")),
      {});
  std::multiset<Index> covered;
  std::vector<double> loads;
  for (Index index = 0; index < 4; ++index) {
    double& load = loads.emplace_back();
    for (const Index number : cases_of_shard(list.entries, {index, 4})) {
      covered.insert(number);
      load += list.entries[number].estimate.cost;
    }
  }
  EXPECT_EQ(covered.size(), 63);
  EXPECT_EQ(std::set(covered.begin(), covered.end()).size(), 63);
  EXPECT_LT(*std::max_element(loads.begin(), loads.end()),
            1.02 * *std::min_element(loads.begin(), loads.end()));
}

TEST(Schedule, GivesAHugeCaseAllRanksAndSmallOnesOneEach) {
  const CaseList list = list_cases(study_of(with("[sweep]\nN = [8, 1e7, 64, 16]")), {});
  const std::vector<Task> tasks = schedule(list, {0, 1, 2, 3}, {6, 64e9});
  std::vector<std::pair<Index, int>> order;
  std::transform(tasks.begin(), tasks.end(), std::back_inserter(order),
                 [](const Task& task) { return std::pair(task.number, task.ranks); });
  EXPECT_THAT(order, ElementsAre(std::pair(1, 6), std::pair(2, 1), std::pair(3, 1), std::pair(0, 1)));
}

}  // namespace
}  // namespace szego::test
