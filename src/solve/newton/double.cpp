#include "solve/newton/newton_engine.hpp"

namespace bicert::solver {

std::unique_ptr<Engine> make_double_engine(const ZeroSystem::Compiled& system) {
  return std::make_unique<NewtonEngine<double>>(system);
}

}  // namespace bicert::solver
