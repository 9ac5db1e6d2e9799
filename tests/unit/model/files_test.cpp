// Models and point files as people save them.
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "model/read/point_file.hpp"
#include "model/read/source.hpp"
#include "support/models.hpp"

namespace bicert::test {
namespace {

using namespace std::string_literals;
using model::decode_text;

template <class Text>
std::string wide(const Text& text, bool big_endian) {
  std::string bytes;
  for (const auto unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof unit - 1 - i : i)));
    }
  }
  return bytes;
}

bool mentions(const std::string& message, const std::string& part) {
  return message.find(part) != std::string::npos;
}

TEST(Decoding, EveryEncodingGivesTheSameText) {
  const std::string clean = "var é – 𝑥;\n# end\n";
  for (const bool big : {false, true}) {
    EXPECT_EQ(decode_text(wide(u"\uFEFFvar é – 𝑥;\r\n# end\r\n"s, big), "m"), clean);
    EXPECT_EQ(decode_text(wide(u"var é – 𝑥;\n# end\n"s, big), "m"), clean);
    EXPECT_EQ(decode_text(wide(U"\uFEFFvar é – 𝑥;\n# end\n"s, big), "m"), clean);
    EXPECT_EQ(decode_text(wide(U"var é – 𝑥;\n# end\n"s, big), "m"), clean);
  }
  EXPECT_EQ(decode_text("\uFEFFvar é – 𝑥;\r# end\r\r\n\x1A", "m"), clean);
  EXPECT_EQ(decode_text(clean, "m"), clean);
  EXPECT_EQ(decode_text("\xE9 \x96 \x80 \x9F", "m"), "é – € Ÿ");
  EXPECT_EQ(decode_text("2\xA0\xD7\xA0x", "m"), "2\u00A0×\u00A0x");
  EXPECT_EQ(decode_text("x ≤ 1; # caf\xE9", "m"), "x ≤ 1; # café");
}

TEST(Decoding, RefusesWhatIsNotText) {
  EXPECT_PRED2(mentions, error_of([] { decode_text("PK\3\4\0\0\xFF\xFF\xFF\xFFword"s, "m"); }),
               "m: this is not a text file");
  EXPECT_PRED2(mentions, error_of([] { decode_text("\xFF\xFEv\0a"s, "m"); }), "cut short");
}

TEST(Decoding, SaysWhyAFileCannotBeRead) {
  const std::filesystem::path path = testing::TempDir() + "bicert-" + std::to_string(getpid());
  const auto read = [&] { model::read_text_file(path); };
  EXPECT_PRED2(mentions, error_of(read), "No such file");
  std::ofstream(path) << "a\r\n";
  EXPECT_EQ(model::read_text_file(path), "a\n");
  std::filesystem::resize_file(path, model::max_file_size + 1);
  EXPECT_PRED2(mentions, error_of(read), "larger than the limit of 64 MiB");
  std::filesystem::remove(path);
  EXPECT_PRED2(mentions, error_of([] { model::read_text_file("."); }), "folder");
}

TEST(PastedModels, MeanWhatTheCleanOneMeans) {
  EXPECT_EQ(describe("\uFEFFLEADER:\tVar\u00A0μ ≥ −1e−1; MINIMIZE proﬁt: 2×µ – Exp(θ_1)·π;\r"
                     "Follower: VAR θ_1 ⩽ 2\u037E Minimize f: SUM {i ∈ {“a”}} θ_1ˆ2;\u200B\r"
                     "Subject To c: θ_1 ≤ μ; S.T. d: θ_1 ≧ 0;"),
            describe("leader: var μ >= -1e-1; minimize profit: 2*μ - exp(θ_1)*pi;"
                     "follower: var θ_1 <= 2; minimize f: sum {i in {'a'}} θ_1^2;"
                     "subject to c: θ_1 <= μ; s.t. d: θ_1 >= 0;"));
}

/// The point as text, for a model with n = 1, m = 2, p = 0 and q = 1.
std::string point(const std::string& text) {
  static const model::Problem problem =
      model::read_model(model_with("x", "var z >= 0;"), "m").problem;
  std::string shown;
  const auto show = [&](const std::vector<model::Rational>& numbers) {
    for (const auto& number : numbers) shown += number.get_str() + " ";
    shown += "|";
  };
  const std::string error = error_of([&] {
    const model::Point read = model::read_point(text, "p.json", problem);
    show(read.x);
    show(read.y);
    if (!read.zero) return;
    for (const auto& part :
         {{read.zero->lambda}, read.zero->z, read.zero->u, read.zero->v, read.zero->w})
      show(part);
  });
  return shown.empty() ? error : shown;
}

TEST(PointFiles, AreReadExactly) {
  EXPECT_EQ(point(R"({"x": [0.1], "y": ["-1/3", 123456789012345678901234567890]})"),
            "1/10 |-1/3 123456789012345678901234567890 |");
  EXPECT_EQ(point(R"({"w": [5], "v": ["4"], "u": [], "z": [2, 3e0], "lambda": 0.5,
                      "y": [0, -0.0], "x": [1e-20]})"),
            "1/100000000000000000000 |0 0 |1/2 |2 3 ||4 |5 |");
}

TEST(PointFiles, MayBeResults) {
  EXPECT_EQ(
      point(R"({"format": 1, "name": "a\"“b", "x": [1], "y": [2, 3], "F": null, "lambda": null,
                      "enclosure": {"x": [["0", "2"]], "y": []}, "verdicts": {"z": true}})"),
      "1 |2 3 |");
  EXPECT_PRED2(mentions, point(R"({"x": null, "y": null})"), "a result with no point");
}

TEST(PointFiles, AsPeopleSaveThem) {
  for (const std::string& text :
       {wide(u"\uFEFF{\"x\": [-1],\r\n\"y\": [2, 3]}"s, false), "{“X”:\u00A0[−1], “Y”: [2, 3]}"s,
        "\uFEFF{\"x\": \" −1 \", // as MATLAB writes one number\r\"y\": [[2], [3]]}"s}) {
    EXPECT_EQ(point(text), "-1 |2 3 |");
  }
}

TEST(PointFiles, ErrorsNameTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "p.json:1:1: the file is empty"},
      {"[1, 2]", "one JSON object"},
      {R"({"x": [1]})", "'y' is missing"},
      {R"({"x": [1], "y": [1]})", "p.json:1:14: 'y' has 1 entry but needs 2"},
      {R"({"x": [0,5], "y": [1, 2]})", "decimal comma"},
      {R"({"x": [0,05], "y": [1, 2]})", "decimal comma"},
      {R"({"x": 0,5, "y": [1, 2]})", "decimal comma"},
      {R"({"x": ["0,5"], "y": [1, 2]})", "not a comma"},
      {R"({"x": ["1/0"], "y": [1, 2]})", "'1/0' is not a number"},
      {R"({"x": [null], "y": [1, 2]})", "'x' must hold numbers, not null"},
      {R"({"x": [NaN], "y": [1, 2]})", "needs finite numbers"},
      {R"({"x": [-Infinity], "y": [1, 2]})", "needs finite numbers"},
      {R"({"x": [1/3], "y": [1, 2]})", "a fraction needs double quotes"},
      {R"({'x': [1], 'y': [1, 2]})", "double quotes"},
      {R"({"x": [1], "x": [1], "y": [1, 2]})", "'x' is given twice"},
      {R"({"x": [1], "y": [1, 2], "lambda": 1})", "'z' is missing"},
      {R"({"x": [1], "y": [1, 2], "z": [1, 2], "v": [0], "w": [0]})", "'lambda' is missing"},
      {R"({"x": [1], "y": [1, 2], "lambda": 0, "z": [1, 2], "v": [0], "w": [0]})", "positive"},
      {R"({"x": [1], "y": [1, 2)", "cut short"},
      {R"({"x": [1], "y": [1, 2],})", "a comma has nothing after it"},
      {"{\"x\": [1], \"y\": [1, 2]}\n{\"x\": [1]}", "p.json:2:1: a point file holds one point"},
      {R"({"x": [1e400], "y": [1, 2]})", "put it in quotes"},
      {R"({"x": ["1e999999999"], "y": [1, 2]})", "limit"},
      {R"({"other": )" + std::string(100'000, '['), "nested deeper than the limit"}};
  for (const auto& [text, cause] : cases) EXPECT_PRED2(mentions, point(text), cause);
}

}  // namespace
}  // namespace bicert::test
