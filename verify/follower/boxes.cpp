#include "verify/follower/boxes.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "verify/follower/far_field.hpp"

namespace bicert::verifier {
namespace {

using numeric::infinity;

bool is_inside(const Box& inner, const Box& outer) {
  for (std::size_t k = 0; k < inner.size(); ++k) {
    if (inner[k].lower() < outer[k].lower() || inner[k].upper() > outer[k].upper()) return false;
  }
  return true;
}

/// The numbers after the first word. Empty unless that is `word` and all the rest are numbers.
std::vector<double> numbers_of(const std::string& step, const std::string& word) {
  if (!step.starts_with(word)) return {};
  std::vector<double> numbers;
  const char* const end = step.data() + step.size();
  for (const char* next = step.data() + word.size(); next != end;) {
    if (*next != ' ') return {};
    const auto [stop, error] = std::from_chars(next + 1, end, numbers.emplace_back());
    if (error != std::errc() || std::isnan(numbers.back())) return {};
    next = stop;
  }
  return numbers;
}

bool is_index(double number, std::size_t count) {
  return number >= 0 && number < static_cast<double>(count) && number == std::floor(number);
}

bool replay_exclusion(Boxes& boxes, const Question& question, const std::vector<double>& numbers) {
  if (numbers.size() != 1 + 2 * question.follower.box.size()) return false;
  Box box;
  for (std::size_t k = 1; k < numbers.size(); k += 2) {
    if (numbers[k] > numbers[k + 1] || numbers[k] == infinity || numbers[k + 1] == -infinity)
      return false;
    box.emplace_back(numbers[k], numbers[k + 1]);
  }
  return is_index(numbers[0], question.anchors.size()) &&
         boxes.exclude(static_cast<std::size_t>(numbers[0]), box);
}

/// The part of a box on one side of `at`; nothing if there is none.
std::optional<Box> part_of(std::optional<Box> box, std::size_t k, const Interval& side) {
  if (box) (*box)[k] = intersect((*box)[k], side);
  return box && !(*box)[k].is_empty() ? box : std::nullopt;
}

}  // namespace

Boxes::Boxes(const Question& question, Budget& budget)
    : question_(question),
      budget_(budget),
      bounds_(question.follower, question.reply, question.anchors, budget),
      program_(question.follower.point, question.follower.functions(), question.follower.in_y),
      ranges_(question.follower.ranges) {
  ranges_.emplace_back(-infinity, bounds_.target().upper());
}

bool Boxes::is_out_of_reach(double lower) const {
  const double target = bounds_.target().upper();
  return question_.strict ? lower > target : lower >= target;
}

std::optional<Box> Boxes::root() {
  Box box = question_.follower.box;
  if (!contract_fully(program_, box, ranges_) ||
      is_out_of_reach(bounds_.on(box, question_.strict))) {
    return std::nullopt;
  }
  cut_far_field(question_.follower, bounds_.target().upper(), box, budget_);
  contract_fully(program_, box, ranges_);
  return box;
}

bool Boxes::exclude(std::size_t anchor, const Box& box) {
  if (!excludes(question_.follower, question_.anchors[anchor], box, question_.strict, budget_))
    return false;
  excluded_.push_back(box);
  return true;
}

std::optional<double> Boxes::examine(Box& box) {
  constexpr long passes = 5, overhead = 40;
  const auto is_excluded = [&] {
    return std::ranges::any_of(excluded_, [&](const Box& outer) { return is_inside(box, outer); });
  };
  ++examined_;
  budget_.spend(passes * program_.work() + overhead);
  if (is_excluded() || !program_.contract(box, ranges_) || is_excluded()) return std::nullopt;
  const double lower = bounds_.on(box, question_.strict);
  return is_out_of_reach(lower) ? std::nullopt : std::optional(lower);
}

std::optional<Verdict> Boxes::try_as_reply(Box box) {
  for (Interval& side : box) side = side.midpoint();
  program_.evaluate(box);
  const std::size_t rows = ranges_.size() - 1;
  for (std::size_t j = 0; j <= rows; ++j) {
    const Interval& value = program_[j];
    if (value.domain() > numeric::Domain::defined) return std::nullopt;
    if (j < rows && (value.lower() < ranges_[j].lower() || value.upper() > 0)) return std::nullopt;
  }
  const Real gain(bounds_.target() - program_[rows]);
  if (!gain.is_positive()) return std::nullopt;
  return refuted_by_reply(question_.follower.point.problem, as_reals(box), gain);
}

Verdict Boxes::all_closed() const {
  if (examined_ == 0) return proved("y attains a proved lower bound on the follower's objective");
  Verdict verdict = proved(question_.strict ? "branch and bound leaves no other reply as good"
                                            : "branch and bound leaves no better reply");
  verdict.evidence.boxes = examined_;
  return verdict;
}

Verdict replay_boxes(const Question& question, const std::vector<std::string>& steps) {
  /// Far more than any search is given, and about a minute.
  constexpr long replay_work = 2'000'000'000;
  Verdict failed = undecided("the stored branch and bound of the follower does not replay");
  const std::size_t size = question.follower.box.size();
  Budget budget(replay_work, question.follower.point.deadline);
  Boxes boxes(question, budget);
  std::vector<std::optional<Box>> waiting{boxes.root()};  // empty for a box that is closed already
  for (const std::string& step : steps) {
    if (waiting.empty() || budget.exhausted()) return failed;
    if (const std::vector<double> reply = numbers_of(step, "reply"); reply.size() == size) {
      if (!std::ranges::all_of(reply, [](double entry) { return std::isfinite(entry); }))
        return failed;
      return boxes.try_as_reply({reply.begin(), reply.end()}).value_or(failed);
    }
    if (step.starts_with("exclude")) {
      if (!replay_exclusion(boxes, question, numbers_of(step, "exclude"))) return failed;
      continue;
    }
    std::optional<Box> box = std::move(waiting.back());
    waiting.pop_back();
    if (box && !boxes.examine(*box)) box.reset();
    if (step == "leaf" && !box) continue;
    const std::vector<double> split = numbers_of(step, "split");
    if (split.size() != 2 || !is_index(split[0], size) || std::isinf(split[1])) return failed;
    const auto k = static_cast<std::size_t>(split[0]);
    waiting.push_back(part_of(box, k, {split[1], infinity}));
    waiting.push_back(part_of(box, k, {-infinity, split[1]}));
  }
  const bool closed =
      std::ranges::none_of(waiting, [](const auto& box) { return box.has_value(); });
  return closed ? boxes.all_closed() : failed;
}

Verdict refuted_by_reply(const model::Problem& problem, const std::vector<Real>& reply,
                         const Real& gain) {
  Verdict verdict =
      refuted("the follower has a feasible reply that is better by at least " + lower_text(gain));
  verdict.evidence.gain = gain;
  for (std::size_t k = 0; k < reply.size(); ++k) {
    verdict.evidence.reply.push_back({problem.follower().variables[k].name, reply[k]});
  }
  return verdict;
}

}  // namespace bicert::verifier
