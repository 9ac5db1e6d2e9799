// The models in problems/, and the published collections beside the checkout.
#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <random>

#include "model/read/source.hpp"
#include "support/models.hpp"

namespace bicert::test {
namespace {

namespace fs = std::filesystem;

model::Problem load(const fs::path& path, const model::Settings& settings = {}) {
  return model::read_model(model::read_text_file(path), path.string(), settings).problem;
}

/// Evaluates one of BOLIB's formulas directly, sharing no code with the reader.
class Formula {
 public:
  Formula(std::string text, const double* x, const double* y) : x_(x), y_(y) {
    std::erase(text, ' ');
    text_ = std::move(text);
  }

  double sum() {
    double value = product();
    for (;;) {
      if (take("+")) {
        value += product();
      } else if (take("-")) {
        value -= product();
      } else {
        return value;
      }
    }
  }

 private:
  bool take(std::string_view word) {
    const bool found = text_.starts_with(word);
    if (found) text_.erase(0, word.size());
    return found;
  }

  double number() {
    std::size_t used = 0;
    const double value = std::stod(text_, &used);
    text_.erase(0, used);
    return value;
  }

  double product() {
    double value = factor();
    while (text_.starts_with('*') || text_.starts_with('/')) {
      value *= take("/") ? 1 / factor() : (take("*"), factor());
    }
    return value;
  }

  double factor() {
    if (take("-")) return -factor();
    const double base = operand();
    return take("^") ? std::pow(base, factor()) : base;
  }

  double argument() {
    const double value = sum();
    EXPECT_TRUE(take(")") || take(","));
    return value;
  }

  double operand() {
    if (take("(")) return argument();
    if (take("exp(")) return std::exp(argument());
    if (take("cos(")) return std::cos(argument());
    if (take("sqrt(")) return std::sqrt(argument());
    if (take("max(")) return std::max({argument(), argument()});
    if (take("min(")) return std::min({argument(), argument()});
    if (take("pi")) return M_PI;
    if (take("x")) return x_[std::lround(number()) - 1];
    return take("y") ? y_[std::lround(number()) - 1] : number();
  }

  std::string text_;
  const double* x_;
  const double* y_;
};

void expect_same_function(const model::Problem& problem, model::Expr e,
                          const std::string& formula) {
  std::mt19937 random(1);
  int compared = 0;
  for (int trial = 0; trial < 100 && compared < 5; ++trial) {
    std::vector<double> point(problem.n() + problem.m());
    for (double& entry : point) entry = std::uniform_real_distribution(-0.5, 1.0)(random);
    const double expected = Formula(formula, point.data(), point.data() + problem.n()).sum();
    const double found = value_at(problem.graph, e, point);
    ASSERT_EQ(std::isnan(found), std::isnan(expected)) << formula;
    if (std::isnan(expected)) continue;
    ASSERT_NEAR(found, expected, 1e-10 * (1 + std::abs(expected))) << formula;
    ++compared;
  }
  EXPECT_EQ(compared, 5) << formula;
}

void expect_same_level(const model::Problem& problem, const model::Level& level,
                       const nlohmann::json& objective, const nlohmann::json& rows,
                       const nlohmann::json& starts) {
  ASSERT_EQ(level.variables.size(), starts.size());
  ASSERT_EQ(level.rows.size(), rows.size());
  for (std::size_t i = 0; i < starts.size(); ++i) {
    EXPECT_EQ(value_at(problem.graph, level.variables[i].start, {}), starts[i].get<double>());
  }
  expect_same_function(problem, level.objective, objective);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    EXPECT_FALSE(level.rows[i].equality);
    expect_same_function(problem, level.rows[i].value, rows[i]);
  }
}

TEST(Library, BolibsFilesHoldItsFormulasStartsAndValues) {
  std::ifstream source("../shared/data/bolib.json");
  if (!source) GTEST_SKIP() << "../shared/data/bolib.json is absent";
  std::ifstream table("problems/bolib/published.csv");
  std::string line;
  std::getline(table, line);
  EXPECT_EQ(line, "name,number,status,F_known,f_known");
  const nlohmann::json records = nlohmann::json::parse(source);
  EXPECT_EQ(records.size(), 124U);
  for (const nlohmann::json& record : records) {
    const std::string name = record["name"];
    SCOPED_TRACE(name);
    const model::Problem problem = load("problems/bolib/" + name + ".blp");
    expect_same_level(problem, problem.leader, record["F"], record["G"], record["x0"]);
    expect_same_level(problem, problem.follower(), record["f"], record["g"], record["y0"]);
    const auto cell = [&](const char* key) {
      return record[key].is_null() ? "" : record[key].dump();
    };
    std::getline(table, line);
    EXPECT_EQ(line,
              fmt::format("{},{},{},{},{}", name, cell("no"), record["status"].get<std::string>(),
                          cell("F_known"), cell("f_known")));
  }
}

TEST(Library, BolibsParamsCanBeSet) {
  const auto calamai = load("problems/bolib/CalamaiVicente1994a.blp", {{"rho", "3"}});
  expect_same_function(calamai, calamai.g()[2].value, "x1 + y1 - 3");
  const auto henrion = load("problems/bolib/HenrionSurowiec2011.blp", {{"c", "-1"}});
  expect_same_function(henrion, henrion.leader.objective, "x1^2 - y1");
  const auto ishizuka = load("problems/bolib/IshizukaAiyoshi1992a.blp", {{"M", "4"}});
  expect_same_function(ishizuka, ishizuka.leader.rows[0].value, "-x1 - 4");
  expect_same_function(ishizuka, ishizuka.g()[4].value, "y1 + y2 - 4");
}

TEST(Library, EveryModelInProblemsIsRead) {
  int count = 0;
  for (const auto& entry : fs::recursive_directory_iterator("problems")) {
    if (entry.path().extension() != ".blp") continue;
    EXPECT_EQ(error_of([&] { load(entry.path()); }), "no error");
    ++count;
  }
  EXPECT_GE(count, 127);
}

TEST(Library, TheManualsModelsAreRead) {
  const std::string page = model::read_text_file("docs/notation.md");
  std::vector<std::size_t> follower_rows;
  for (std::size_t start = 0; (start = page.find("```ampl\n", start)) != page.npos;) {
    start += 8;
    const std::string text = page.substr(start, page.find("```", start) - start);
    follower_rows.push_back(model::read_model(text, "notation.md").problem.q());
  }
  EXPECT_EQ(follower_rows, (std::vector<std::size_t>{10, 5, 6}));
}

TEST(Library, BasblibsFilesAreReadUnchanged) {
  const fs::path folder = "../shared/data/basblib";
  if (!fs::exists(folder)) GTEST_SKIP() << folder << " is absent";
  int count = 0;
  for (const auto& entry : fs::directory_iterator(folder)) {
    if (entry.path().extension() != ".mod") continue;
    const auto reading = model::read_model(model::read_text_file(entry.path()), entry.path());
    EXPECT_EQ(reading.notices.size(), 1U) << entry.path();
    for (const auto& x : reading.problem.leader.variables) EXPECT_EQ(x.name[0], 'x');
    for (const auto& y : reading.problem.follower().variables) EXPECT_EQ(y.name[0], 'y');
    ++count;
  }
  EXPECT_GE(count, 46);
  // The solution and the values that this file's header gives.
  const model::Problem problem = load(folder / "ct_1982_01.mod");
  const std::vector<double> solution{0, 0.9, 0, 0.6, 0.4, 0, 0, 0};
  EXPECT_NEAR(value_at(problem.graph, problem.leader.objective, solution), -29.2, 1e-12);
  EXPECT_NEAR(value_at(problem.graph, problem.f(), solution), 3.2, 1e-12);
  ASSERT_EQ(problem.q(), 15U);
  for (const model::Row& row : problem.g()) {
    const double value = value_at(problem.graph, row.value, solution);
    EXPECT_LE(row.equality ? std::abs(value) : value, 1e-12) << row.name;
  }
}

}  // namespace
}  // namespace bicert::test
