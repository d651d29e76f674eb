#pragma once

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/types.h"

namespace powerlp::presolving {

// Rows or columns that wait for a visit, each at most once.
class Queue {
 public:
  explicit Queue(Index lines) : items_(lines + 1), is_queued_(lines, Flag::no) {}
  static Queue full(Index lines) {
    Queue queue(lines);
    std::iota(queue.items_.begin(), queue.items_.end(), 0);
    std::fill(queue.is_queued_.begin(), queue.is_queued_.end(), Flag::yes);
    queue.size_ = lines;
    return queue;
  }

  bool empty() const { return size_ == 0; }
  void push(Index line) {
    // Written either way, which is faster than a branch that cannot be predicted.
    items_[size_] = line;
    size_ += std::exchange(is_queued_[line], Flag::yes) == Flag::no ? 1 : 0;
  }
  // Visits the lines that wait now. Those queued meanwhile wait for the next call.
  template <typename Visit>
  void visit_all(const Visit& visit) {
    batch_.assign(items_.begin(), items_.begin() + std::exchange(size_, 0));
    for (const Index line : batch_) {
      is_queued_[line] = Flag::no;
      visit(line);
    }
  }

 private:
  enum class Flag : std::uint8_t { no, yes };

  IndexVector items_, batch_;
  std::vector<Flag> is_queued_;
  Index size_ = 0;
};

}  // namespace powerlp::presolving
