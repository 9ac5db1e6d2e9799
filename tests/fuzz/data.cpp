// Any bytes, as a table or as an AMPL data file, are either refused with an InputError or read.
#include <cstdint>
#include <cstdlib>

#include "model/read/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace bicert::model;
  constexpr std::string_view text = R"(
    set N; set ARCS within N cross N; set T; set ROUTES dimen 3 default {};
    param a {N} default 1; param A {N} default 2; param cost {ARCS} default 1;
    param load {N, T} default 0; param X {N, T};
    param rho default 1; param tag {T} symbolic default 'none';
    leader: var x; minimize F: rho*x + sum {n in N} a[n];
    follower: var y; minimize f: y^2;)";
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  for (const char* name : {"cost.csv", "ARCS.csv", "b.xlsx[N]", "d.dat"}) {
    try {
      if (read_model(text, "m", {}, {{name, bytes}, {"t.csv", "t,tag\n1,first"}}).problem.m() != 1)
        std::abort();
    } catch (const InputError&) {
      continue;
    }
  }
  return 0;
}
