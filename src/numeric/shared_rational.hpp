// An immutable rational that copies share. GMP allocates twice for each new value and once even for
// a move, which was most of the cost of exact linear algebra. Here a copy is a count, and the
// storage of a dead value serves the thread's next one.
#pragma once

#include <atomic>
#include <utility>

#include "numeric/rational.hpp"

namespace bicert::numeric {

class SharedRational {
 public:
  /// `set` receives a rational with any value, and gives it the one to be held.
  template <class Set>
  static SharedRational made_by(const Set& set) {
    SharedRational result(take());
    set(result.node_->value);
    return result;
  }

  /// Holds nothing.
  SharedRational() = default;
  SharedRational(const SharedRational& other) noexcept : node_(other.node_) {
    if (node_ != nullptr) node_->owners.fetch_add(1, std::memory_order_relaxed);
  }
  SharedRational(SharedRational&& other) noexcept : node_(std::exchange(other.node_, nullptr)) {}
  SharedRational& operator=(SharedRational other) noexcept {
    std::swap(node_, other.node_);
    return *this;
  }
  ~SharedRational() {
    if (node_ == nullptr) return;
    if (node_->owners.load(std::memory_order_acquire) == 1 ||
        node_->owners.fetch_sub(1, std::memory_order_acq_rel) == 1) {
      give_back(node_);
    }
  }

  const Rational& value() const { return node_->value; }

 private:
  struct Node {
    Rational value;
    std::atomic<std::size_t> owners{1};
    Node* next = nullptr;  // among the spare ones
  };
  struct Spares;

  explicit SharedRational(Node* node) : node_(node) {}
  static Spares& spares();
  static Node* take();
  static void give_back(Node* node) noexcept;

  Node* node_ = nullptr;
};

}  // namespace bicert::numeric
