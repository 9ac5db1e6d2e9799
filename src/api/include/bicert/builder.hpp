// Building a model in code. The builder writes model text, so its models can be certified, saved
// and read like any other.
#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <optional>
#include <string>
#include <vector>

#include "bicert/expression.hpp"
#include "bicert/model.hpp"

namespace bicert {

/// Bounds and start of a variable. An infinite bound is no bound; with no start it begins at 1.
struct VariableOptions {
  std::optional<Number> lower{};
  std::optional<Number> upper{};
  std::optional<Number> start{};
  bool integer = false;
  bool binary = false;  ///< an integer from 0 to 1
};

/// The variables, objective and constraints of the leader or of a follower. A name is made of
/// letters, digits and underscores. Bad input throws InputError and changes nothing.
class LevelBuilder {
 public:
  Expression variable(const std::string& name, const VariableOptions& options = {});
  /// Variables named name_1 to name_count.
  std::vector<Expression> variables(const std::string& name, std::size_t count,
                                    const VariableOptions& options = {});

  /// An objective or a constraint that is given no name gets one.
  void minimize(const Expression& objective, const std::string& name = "");
  void maximize(const Expression& objective, const std::string& name = "");
  void subject_to(const Constraint& constraint, const std::string& name = "");

  /// The dual of the follower's constraint of that name, for use in the leader's functions.
  Expression dual(const std::string& constraint) const;

 private:
  friend class ModelBuilder;
  LevelBuilder(std::string role, std::uint64_t owner) : role_(std::move(role)), owner_(owner) {}
  void set_objective(const char* sense, const Expression& objective, const std::string& name);
  std::string text_of(const Expression& expression) const;

  std::string text() const { return declarations_ + objective_ + constraints_; }

  std::string role_;  ///< "leader", "follower", or the name of one of several followers
  std::uint64_t owner_;
  std::string declarations_, objective_, constraints_;
  std::size_t constraint_count_ = 0;
};

class ModelBuilder {
 public:
  explicit ModelBuilder(std::string name = "model");

  LevelBuilder& leader() { return leader_; }
  LevelBuilder& follower() { return follower_; }
  /// One of several followers, who play a Nash equilibrium. The reference stays valid. `follower()`
  /// is one more of them if it is used too. Throws InputError if the name is taken.
  LevelBuilder& add_follower(const std::string& name);

  /// The model in bicert's notation.
  std::string text() const;
  /// Throws InputError if the model is incomplete or uses a name twice.
  Model build() const;

 private:
  std::string name_;
  LevelBuilder leader_, follower_;
  std::list<LevelBuilder> others_;
};

}  // namespace bicert
