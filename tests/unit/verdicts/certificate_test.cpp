#include "verify/certificate.hpp"

#include <gtest/gtest.h>

#include <filesystem>
#include <sstream>

#include "model/read/source.hpp"
#include "verify/judge.hpp"
#include "verify_text.hpp"

namespace bicert::test {
namespace {

using verifier::Certificate;
using verifier::Coordinate;

/// A zero with irrational coordinates, at which y is not the follower's reply.
Certificate sample() {
  Certificate certificate;
  certificate.model =
      "leader: var x; minimize F: exp(x) + y^2;\nfollower: var y; minimize f: (y - x)^2;";
  const solver::Certified certified = verify_text(
      certificate.model,
      R"({"lambda": 1, "x": [-0.5671433], "y": [-0.2835716], "z": [-0.5671433], "u": [], "v": [], "w": []})");
  certificate.witness = certified.witness;
  certificate.findings = certified.findings;
  return certificate;
}

/// The sample moved to x = y = z = 5, a rational point that is no zero.
Certificate sample_at_five() {
  Certificate certificate = sample();
  certificate.witness->equations.clear();
  certificate.witness->coordinates.assign(3, {Coordinate::Kind::rational, 5, 0});
  certificate.findings.enclosure = {{"x", {{"5", "5"}}}, {"y", {{"5", "5"}}}};
  return certificate;
}

/// The faults of a certificate without its digest, so that only the proofs can reject it.
std::string faults_of(const Certificate& certificate) {
  Certificate read = verifier::read_certificate(write_certificate(certificate), "sample");
  read.digest.clear();
  std::string faults;
  for (const std::string& fault : check_certificate(read).faults) faults += fault + "\n";
  return faults;
}

void expect_fault(const std::function<void(Certificate&)>& change, const std::string& text) {
  Certificate certificate = sample();
  change(certificate);
  const std::string faults = faults_of(certificate);
  EXPECT_NE(faults.find(text), std::string::npos) << "wanted: " << text << "\ngot: " << faults;
}

TEST(Certificate, IsAcceptedAsWritten) {
  const Certificate read = verifier::read_certificate(write_certificate(sample()), "sample");
  const verifier::CheckOutcome outcome = check_certificate(read);
  EXPECT_TRUE(outcome.accepted);
  EXPECT_TRUE(outcome.confirmed.at("stationary").proved());
  EXPECT_TRUE(outcome.confirmed.at("bilevel_feasible").refuted());
  EXPECT_FALSE(read.witness->equations.empty());
}

TEST(Certificate, ALambdaHasNoMeaningWithIntegers) {
  // With k held at 2 the penalized system has this zero, and that of the model has not.
  Certificate certificate;
  certificate.model =
      "leader: var k integer; minimize F: k + y^2;\nfollower: var y; minimize f: (y-1)^2 + k*y;";
  verifier::Witness witness;
  witness.shape.lambda = 1;
  witness.printed = {2, 0, 0};
  witness.tolerance = 1;
  for (const numeric::Rational& value : witness.printed) {
    witness.coordinates.push_back({Coordinate::Kind::rational, value, 0});
  }
  for (const auto& [key, verdict] :
       verifier::judge(model::read_model(certificate.model, "model").problem, witness)
           .findings.verdicts) {
    EXPECT_TRUE(verdict.undecided()) << key;
  }
  certificate.witness = witness;
  certificate.findings.enclosure = {{"x", {{"2", "2"}}}, {"y", {{"0", "0"}}}};
  certificate.findings.verdicts = {{"stationary", verifier::proved("")}};
  EXPECT_NE(faults_of(certificate).find("it has a lambda"), std::string::npos);
}

TEST(Certificate, IsNotRejectedWhenTimeRunsOut) {
  Certificate certificate = sample();
  const verifier::CheckOutcome late = check_certificate(certificate, numeric::Deadline(0));
  EXPECT_FALSE(late.accepted);
  EXPECT_TRUE(late.out_of_time);
  certificate.digest = "0";  // a fault that needs no time is still one
  EXPECT_FALSE(check_certificate(certificate, numeric::Deadline(0)).out_of_time);
}

TEST(Certificate, IsReadAlikeInPieces) {
  Certificate certificate = sample();
  certificate.slack = numeric::fraction(1, 3);
  verifier::GlobalClaims claims;
  claims.pseudo_costs = {0.1, 2};
  claims.tree.assign(40'000, "le\"af\\");
  claims.tree.resize(100'000, "leaf leaf leaf");
  certificate.global = claims;
  const std::string text = write_certificate(certificate);
  std::istringstream in(text);
  const Certificate read = verifier::read_certificate(in, "sample", {});
  EXPECT_EQ(read.slack, certificate.slack);
  EXPECT_TRUE(read.global && read.global->tree == claims.tree &&
              read.global->pseudo_costs == claims.pseudo_costs);
  EXPECT_TRUE(write_certificate(std::move(certificate)) == text);
  std::istringstream cut(text.substr(0, text.size() / 2));
  EXPECT_THROW(verifier::read_certificate(cut, "sample", {}), model::InputError);
}

TEST(Certificate, EveryFlippedClaimIsRejected) {
  const Certificate original = sample();
  for (const auto& [key, verdict] : original.findings.verdicts) {
    Certificate changed = original;
    changed.findings.verdicts[key].status =
        verdict.proved() ? verifier::Status::refuted : verifier::Status::proved;
    EXPECT_TRUE(faults_of(changed).starts_with(key + " is claimed")) << key;
  }
  Certificate invented = original;
  invented.findings.verdicts["global"] = verifier::proved("");
  EXPECT_FALSE(check_certificate(invented).accepted);
  expect_fault(
      [](Certificate& c) {
        c.findings.verdicts["robinson"].hypotheses[1].verdict.status = verifier::Status::proved;
      },
      "robinson.single_reply is claimed proved");
}

TEST(Certificate, AChangedModelPointOrBoxIsRejected) {
  const std::string no_zero = "Krawczyk";
  expect_fault([](Certificate& c) { c.model.replace(c.model.find("exp(x)"), 6, "exp(x + 1e-25)"); },
               no_zero);
  expect_fault([](Certificate& c) { c.witness->coordinates[0].value += numeric::power(10, -25); },
               no_zero);
  expect_fault([](Certificate& c) { c.witness->radius = numeric::power(10, -200); }, no_zero);
  expect_fault([](Certificate& c) { c.witness->radius = -c.witness->radius; }, "no width");
  expect_fault([](Certificate& c) { c.witness->equations[1] = c.witness->equations[0]; }, no_zero);
  expect_fault([](Certificate& c) { c.witness->equations.pop_back(); }, "not square");
  expect_fault([](Certificate& c) { c.witness->equations[0].index = 7; }, "unknown equation");
  expect_fault([](Certificate& c) { c.witness->shape.replies = 1; }, "do not fit");
  expect_fault(
      [](Certificate& c) {
        c.witness->coordinates[2] = {Coordinate::Kind::multiple, 1, 2};
      },
      "no unknown");
  expect_fault(
      [](Certificate& c) { c.findings.enclosure["x"][0][1] = c.findings.enclosure["x"][0][0]; },
      "enclosure of x");
  expect_fault([](Certificate& c) { c.findings.enclosure.erase("y"); }, "has no y");
  Certificate unreadable = sample();
  unreadable.model += " var";
  EXPECT_THROW(check_certificate(unreadable), model::InputError);
}

TEST(Certificate, TheResidualConcernsTheEnclosedPoint) {
  Certificate forged = sample_at_five();
  forged.findings.verdicts = {{"residual", verifier::proved("")}};
  EXPECT_TRUE(faults_of(forged).starts_with("residual is claimed proved"));
}

TEST(Certificate, NothingIsProvedAfterTheDeadline) {
  EXPECT_FALSE(check_certificate(sample(), numeric::Deadline(0)).accepted);
}

TEST(Certificate, AnUncheckedHypothesisIsNotAccepted) {
  Certificate certificate = sample_at_five();
  certificate.findings.verdicts = {{"robinson", verifier::undecided("")}};
  certificate.findings.verdicts["robinson"].hypotheses.push_back({"llicq", verifier::proved("")});
  const verifier::CheckOutcome outcome = check_certificate(certificate, numeric::Deadline(0));
  EXPECT_FALSE(outcome.accepted);
  ASSERT_EQ(outcome.faults.size(), 1U);
  EXPECT_EQ(outcome.faults[0], "the time limit was reached before the end of the check");
}

TEST(Certificate, TheDigestExposesAnEditThatNoClaimNotices) {
  Certificate read = verifier::read_certificate(write_certificate(sample()), "sample");
  read.model.replace(read.model.find("F: "), 3, "F: 1 + ");
  EXPECT_FALSE(check_certificate(read).accepted);
  read.digest.clear();
  EXPECT_TRUE(check_certificate(read).accepted);
}

TEST(Certificate, DamagedFilesAreRefused) {
  const std::string text = write_certificate(sample());
  for (std::size_t length = 0; length + 2 < text.size(); length += 97) {
    EXPECT_THROW(verifier::read_certificate(text.substr(0, length), "cut"), model::InputError);
  }
  const auto message = [](const std::string& damaged) -> std::string {
    try {
      verifier::read_certificate(damaged, "file");
    } catch (const model::InputError& error) {
      return error.what();
    }
    return "accepted";
  };
  const auto with = [&](const std::string& from, const std::string& to) {
    return message(std::string(text).replace(text.find(from), from.size(), to));
  };
  EXPECT_NE(with("\"format\": 3", "\"format\": 4").find("version 4 is unknown"), std::string::npos);
  EXPECT_NE(with("\"lambda\": \"1\"", "\"lambda\": \"1e999999999\"").find("limit"),
            std::string::npos);
  EXPECT_NE(with("\"replies\": 0", "\"replies\": -1").find("whole number"), std::string::npos);
  EXPECT_NE(with("\"set\"", "\"model\": \"\", \"set\"").find("same key twice"), std::string::npos);
  EXPECT_NE(message(std::string(100'000, '[')).find("limit"), std::string::npos);
}

void expect_all_accepted(const std::string& folder) {
  int count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() != ".json") continue;
    const std::string name = entry.path().string();
    const auto outcome =
        check_certificate(verifier::read_certificate(model::read_text_file(name), name));
    EXPECT_TRUE(outcome.accepted) << name << ": " << outcome.faults.front();
    EXPECT_FALSE(outcome.confirmed.empty()) << name;
    ++count;
  }
  EXPECT_GE(count, 3);
}

TEST(Certificate, ThoseInProofsAreAccepted) { expect_all_accepted("proofs/certificates"); }

// The first release wrote these. They are never written again.
TEST(Certificate, ThoseOfFormat1AreAccepted) {
  expect_all_accepted("tests/unit/verdicts/format-1");
}

// Two roots lie in the box, so it defines no point, though the centre is as good as a root.
TEST(Witness, ABoxWithTwoZerosIsNoPoint) {
  const model::Problem problem =
      model::read_model(
          "leader: minimize F: y; follower: var y; minimize f: y; s.t. c: y^2 = 1e-20;", "m")
          .problem;
  verifier::Witness witness;
  witness.coordinates = {{Coordinate::Kind::unknown, numeric::power(10, -10), 0}};
  witness.equations = {{"g", 0}};
  witness.radius = numeric::power(10, -9);
  EXPECT_FALSE(verifier::judge(problem, witness).fault.empty());
  witness.radius = numeric::power(10, -12);
  EXPECT_TRUE(verifier::judge(problem, witness).fault.empty());
}

}  // namespace
}  // namespace bicert::test
