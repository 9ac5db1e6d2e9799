// Which level each declaration belongs to. A section with an indexing stands for one follower for
// each member, and the first subscripts of all that it declares say which.
#pragma once

#include <string>
#include <vector>

#include "model/read/expander.hpp"

namespace bicert::model::notation {

/// Refuses a declaration that belongs to no level, and a level without exactly one objective.
void check_levels(const Workspace& workspace, const Syntax& syntax);

class Followers {
 public:
  Followers(Workspace& workspace, const Syntax& syntax, Problem& problem)
      : workspace_(workspace), syntax_(syntax), problem_(problem) {}

  /// Gives the problem its followers, with their names.
  void expand(Expander& expander);
  /// The position in `Problem::followers` of the owner of this member of a follower's declaration.
  std::size_t owner(const Declaration& d, Tuple subscripts) const;
  /// Refuses a follower that has no variables.
  void check_variables() const;

 private:
  struct Group {
    std::size_t first;
    SharedSet members;
  };

  Workspace& workspace_;
  const Syntax& syntax_;
  Problem& problem_;
  std::vector<Group> groups_;
};

}  // namespace bicert::model::notation
