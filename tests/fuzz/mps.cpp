// Any bytes, as an MPS file and after its ENDATA an AUX file, are either refused with an InputError
// or read as a problem that its flat form states.
#include <cstdint>
#include <cstdlib>

#include "model/flat_form.hpp"
#include "model/read/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace bicert::model;
  constexpr std::string_view last_line = "ENDATA\n";
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::size_t end = bytes.find(last_line);
  const std::size_t split = end == bytes.npos ? size : end + last_line.size();
  try {
    const Problem problem = read_model(bytes.substr(0, split), "m.mps", {},
                                       {{"m.aux", std::string(bytes.substr(split))}})
                                .problem;
    if (problem.m() == 0 || !flat_form_agrees(problem, flat_form(problem))) std::abort();
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
