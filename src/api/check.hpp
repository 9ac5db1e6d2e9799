// `check` on a file. A large one is read in pieces, so that its text is never held beside its tree.
#pragma once

#include <filesystem>

#include "bicert/bicert.hpp"

namespace bicert {

/// `model` may be null. The time limit includes the reading. Throws InputError as `check` does, and
/// for a file that cannot be read.
Check check_file(const std::filesystem::path& file, const Model* model, const Options& options);

}  // namespace bicert
