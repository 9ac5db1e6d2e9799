#include "numeric/shared_rational.hpp"

namespace bicert::numeric {

/// It has no destructor, so that values which outlive the thread's other objects can still die.
struct SharedRational::Spares {
  /// A thread keeps at most a few megabytes.
  static constexpr std::size_t max_count = 8192;
  static constexpr int max_limbs = 48;

  Node* first = nullptr;
  std::size_t room = 0;
  bool is_open = false;

  void open() {
    struct Closer {
      ~Closer() {
        Spares& own = spares();
        own.room = 0;
        while (own.first != nullptr) delete std::exchange(own.first, own.first->next);
      }
    };
    thread_local const Closer closer;
    is_open = true;
    room = max_count;
  }
};

SharedRational::Spares& SharedRational::spares() {
  thread_local Spares own;
  return own;
}

SharedRational::Node* SharedRational::take() {
  Spares& own = spares();
  if (own.first == nullptr) {
    if (!own.is_open) own.open();
    return new Node;
  }
  ++own.room;
  own.first->owners.store(1, std::memory_order_relaxed);
  return std::exchange(own.first, own.first->next);
}

void SharedRational::give_back(Node* node) noexcept {
  Spares& own = spares();
  const int limbs = node->value.get_num_mpz_t()->_mp_alloc + node->value.get_den_mpz_t()->_mp_alloc;
  if (own.room == 0 || limbs > Spares::max_limbs) {
    delete node;
    return;
  }
  --own.room;
  node->next = std::exchange(own.first, node);
}

}  // namespace bicert::numeric
