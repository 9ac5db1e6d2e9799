// Any bytes are either refused with an InputError or read as a point of the right sizes.
#include <cstdint>
#include <cstdlib>

#include "model/read/point_file.hpp"
#include "model/read/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace bicert::model;
  static const Problem problem =
      read_model("leader: var x; minimize F: x; follower: var y {1..2} >= 0; minimize f: y[1];",
                 "m")
          .problem;
  try {
    const Point point = read_point({reinterpret_cast<const char*>(data), size}, "p", problem);
    if (point.x.size() != 1 || point.y.size() != 2) std::abort();
    if (const auto& zero = point.zero;
        zero && (zero->lambda <= 0 || zero->z.size() != 2 || !zero->u.empty() ||
                 zero->v.size() != 2 || zero->w.size() != 2)) {
      std::abort();
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
