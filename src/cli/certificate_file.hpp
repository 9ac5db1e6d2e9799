// The file of --certificate. A proof may have taken hours, so one that says more than its successor
// about the same model is kept beside it.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "bicert/model.hpp"

namespace bicert::cli {

class CertificateFile {
 public:
  /// Looks at what the file holds now, so that this costs no time at the end of a run. The model
  /// must outlive it.
  CertificateFile(std::filesystem::path file, const Model& model);

  /// Replaces the file, whole or not at all. `say` gets the notice if the old one is kept, before
  /// anything is changed. Throws InputError.
  void write(std::string_view certificate, bool durable,
             const std::function<void(const std::string&)>& say);

 private:
  std::filesystem::path file_;
  const Model& model_;
  std::string old_claims_;  ///< the old file without its trees, until it is replaced
};

}  // namespace bicert::cli
