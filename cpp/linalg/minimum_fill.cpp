// Elimination on a quotient graph, with the degree bounds of Amestoy, Davis and Duff and the mean
// fill score of Rothberg and Eisenstat. An eliminated node becomes an element, which stands for
// the clique of the variables in its list. Variables with equal lists are merged into one.
#include "linalg/minimum_fill.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "linalg/memory.h"
#include "linalg/tuning.h"

namespace powerlp::linalg {
namespace {

constexpr Index kNone = -1;

// Variables by score, the latest first among equals.
class BucketQueue {
 public:
  // Links below `size` are variables; the others head the circular list of a bucket.
  BucketQueue(Index size, Index buckets) : size_(size), lowest_(size), links_(size + buckets) {
    for (Index link = 0; link < length(links_); ++link) links_[link] = {link, link};
  }

  void insert(Index node, Index bucket) {
    const Index head = std::min(size_ + bucket, length(links_) - 1);
    links_[node] = {head, links_[head].next};
    links_[links_[head].next].previous = node;
    links_[head].next = node;
    lowest_ = std::min(lowest_, head);
  }

  void remove(Index node) {
    const Link link = links_[node];
    links_[link.previous].next = link.next;
    links_[link.next].previous = link.previous;
    links_[node] = {node, node};
  }

  Index pop() {
    while (lowest_ < length(links_) && links_[lowest_].next == lowest_) ++lowest_;
    if (lowest_ == length(links_)) return kNone;
    const Index node = links_[lowest_].next;
    remove(node);
    return node;
  }

 private:
  struct Link {
    Index previous;
    Index next;
  };
  Index size_;
  Index lowest_;
  std::vector<Link> links_;
};

class QuotientGraph {
 public:
  QuotientGraph(const Graph& graph, const IndexVector& left_out, const IndexVector& stage,
                Pacer& pacer);
  IndexVector eliminate_all();

 private:
  // A variable lists its elements and then the variables that it shares no element with.
  struct Node {
    Count begin = 0;
    Index size = 0;
    Index elements = 0;
    // For a variable, a bound on the weight of its neighbours; for an element, its weight.
    Index degree = 0;
    std::uint32_t hash = 0;
    // The variables merged into this one, as a circular list.
    Index next_member = kNone;
    Index next_in_bin = kNone;
    Index stage = 0;
    Index bucket = 0;
  };

  void enqueue(Index variable, Index clique);
  Index choose_pivot();
  void emit(Index variable);
  void form_element(Index pivot);
  void measure_elements();
  void prune_variable(Index variable, Index pivot);
  void merge_twins();
  void merge_twins_of(Index variable);
  void close_element(Index pivot);

  Pacer& pacer_;
  std::vector<Node> nodes_;
  IndexVector lists_;
  // The nodes that a variable stands for. Negated within the new element, and 0 once gone.
  IndexVector weight_;
  // For an element, `stamp_` plus its weight outside the new element; 0 once it is absorbed.
  std::vector<Count> outside_;
  Count stamp_ = 1;
  IndexVector bins_;
  BucketQueue queue_;
  IndexVector clique_;
  Index clique_size_ = 0;
  Index remaining_ = 0;
  Index stage_ = 0;
  IndexVector order_;
};

QuotientGraph::QuotientGraph(const Graph& graph, const IndexVector& left_out,
                             const IndexVector& stage, Pacer& pacer)
    : pacer_(pacer),
      nodes_(graph.size()),
      weight_(graph.size(), 1),
      outside_(graph.size(), 1),
      queue_(graph.size(), 2 * graph.size() + 1),
      clique_(graph.size() + 1),
      remaining_(graph.size() - length(left_out)) {
  const Count room = graph.entries() + graph.entries() / 4 + 4 * Count{graph.size()};
  require_memory("the ordering", static_cast<double>(room) * sizeof(Index));
  lists_.reserve(room);
  lists_.assign(graph.neighbor.begin(), graph.neighbor.end());
  order_.reserve(graph.size());
  std::size_t bins = 1;
  while (bins < nodes_.size()) bins *= 2;
  bins_.assign(bins, kNone);
  for (const Index node : left_out) weight_[node] = 0;
  for (Index variable = 0; variable < graph.size(); ++variable) {
    if (weight_[variable] == 0) continue;
    Node& node = nodes_[variable];
    node.begin = graph.start[variable];
    node.size = node.degree = graph.degree(variable);
    node.next_member = variable;
    if (!stage.empty()) node.stage = stage[variable];
    if (!left_out.empty()) {
      const Index* list = lists_.data() + node.begin;
      node.degree = 0;
      for (Index k = 0; k < node.size; ++k) node.degree += weight_[list[k]];
    }
    enqueue(variable, 0);
    pacer_.advance(node.size);
  }
}

// `clique` of the variable's neighbours are known to be joined already.
void QuotientGraph::enqueue(Index variable, Index clique) {
  const auto degree = static_cast<float>(nodes_[variable].degree);
  const auto joined = static_cast<float>(clique);
  const auto weight = static_cast<float>(weight_[variable]);
  const float fill = (degree - joined) * (degree + joined - 1);
  const float score = std::sqrt(std::max(fill, 0.0F) / std::sqrt(weight));
  Node& node = nodes_[variable];
  node.bucket = static_cast<Index>(2 * score);
  if (node.stage <= stage_) queue_.insert(variable, node.bucket);
}

Index QuotientGraph::choose_pivot() {
  while (true) {
    const Index pivot = queue_.pop();
    if (pivot != kNone) return pivot;
    ++stage_;
    for (Index variable = 0; variable < length(nodes_); ++variable) {
      const Node& node = nodes_[variable];
      if (weight_[variable] != 0 && node.stage == stage_) queue_.insert(variable, node.bucket);
    }
  }
}

void QuotientGraph::emit(Index variable) {
  Index member = variable;
  do {
    order_.push_back(member);
    member = nodes_[member].next_member;
  } while (member != variable);
  remaining_ -= std::abs(weight_[variable]);
  weight_[variable] = 0;
}

// Collects the pivot's neighbours, and absorbs its elements.
void QuotientGraph::form_element(Index pivot) {
  Index size = 0;
  Index* clique = clique_.data();
  Index* weights = weight_.data();
  const auto collect = [&](const Index* list, Index count) {
    for (Index k = 0; k < count; ++k) {
      const Index variable = list[k];
      const Index weight = weights[variable];
      clique[size] = variable;
      size += static_cast<Index>(weight > 0);
      weights[variable] = -std::abs(weight);
    }
  };
  const Node& node = nodes_[pivot];
  const Index* list = lists_.data() + node.begin;
  for (Index k = 0; k < node.elements; ++k) {
    if (std::exchange(outside_[list[k]], 0) == 0) continue;
    collect(lists_.data() + nodes_[list[k]].begin, nodes_[list[k]].size);
  }
  collect(list + node.elements, node.size - node.elements);
  clique_size_ = size;
}

void QuotientGraph::measure_elements() {
  const Count stamp = stamp_;
  for (Index place = 0; place < clique_size_; ++place) {
    const Index variable = clique_[place];
    queue_.remove(variable);
    const Index* list = lists_.data() + nodes_[variable].begin;
    const Index weight = -weight_[variable];
    const Index elements = nodes_[variable].elements;
    for (Index k = 0; k < elements; ++k) {
      const Count known = outside_[list[k]];
      const Count whole = (stamp + nodes_[list[k]].degree) * static_cast<Count>(known != 0);
      // An old stamp is below every new value, and a first visit sees the whole element.
      outside_[list[k]] = std::max<Count>((known >= stamp ? known : whole) - weight, 0);
    }
  }
}

// Drops from the list what the new element covers, and bounds the degree outside that element.
void QuotientGraph::prune_variable(Index variable, Index pivot) {
  Node& node = nodes_[variable];
  Index* list = lists_.data() + node.begin;
  const Count stamp = stamp_;
  const Index old_elements = node.elements;
  const Index old_size = node.size;
  Count degree = 0;
  std::uint32_t hash = 0;
  Index size = 0;
  for (Index k = 0; k < old_elements; ++k) {
    const Index element = list[k];
    const Count outside = outside_[element];
    const Count alive = -static_cast<Count>(outside > stamp);
    outside_[element] = outside & alive;
    degree += (outside - stamp) & alive;
    hash += static_cast<std::uint32_t>(element & alive);
    list[size] = element;
    size -= static_cast<Index>(alive);
  }
  const Index elements = size;
  for (Index k = old_elements; k < old_size; ++k) {
    const Index other = list[k];
    const Index alive = -static_cast<Index>(weight_[other] > 0);
    degree += weight_[other] & alive;
    hash += static_cast<std::uint32_t>(other & alive);
    list[size] = other;
    size -= alive;
  }
  pacer_.advance(old_size);
  if (size == 0) {
    emit(variable);
    return;
  }
  // The pivot, or an element that it absorbed, has left a place free.
  list[size] = list[elements];
  list[elements] = pivot;
  node.elements = elements + 1;
  node.size = size + 1;
  node.degree = static_cast<Index>(std::min<Count>(node.degree, degree));
  node.hash = hash;
  node.next_in_bin = std::exchange(bins_[hash & (bins_.size() - 1)], variable);
}

void QuotientGraph::merge_twins_of(Index variable) {
  Node& node = nodes_[variable];
  const Index* list = lists_.data() + node.begin;
  bool marked = false;
  for (Index other = node.next_in_bin; other != kNone; other = nodes_[other].next_in_bin) {
    Node& twin = nodes_[other];
    pacer_.advance(1);
    if (twin.hash != node.hash || twin.size != node.size || weight_[other] == 0) continue;
    if (twin.stage != node.stage) continue;
    if (!std::exchange(marked, true)) {
      ++stamp_;
      for (Index k = 0; k < node.size; ++k) outside_[list[k]] = stamp_;
    }
    const Index* entries = lists_.data() + twin.begin;
    const auto is_marked = [&](Index entry) { return outside_[entry] == stamp_; };
    if (!std::all_of(entries, entries + twin.size, is_marked)) continue;
    weight_[variable] += std::exchange(weight_[other], 0);
    std::swap(node.next_member, twin.next_member);
  }
}

void QuotientGraph::merge_twins() {
  for (Index place = 0; place < clique_size_; ++place) {
    Index& bin = bins_[nodes_[clique_[place]].hash & (bins_.size() - 1)];
    Index variable = std::exchange(bin, kNone);
    for (; variable != kNone; variable = nodes_[variable].next_in_bin) {
      if (weight_[variable] != 0) merge_twins_of(variable);
    }
  }
}

// Stores the new element, and scores its variables.
void QuotientGraph::close_element(Index pivot) {
  Index size = 0;
  Index total = 0;
  for (Index place = 0; place < clique_size_; ++place) {
    const Index variable = clique_[place];
    clique_[size] = variable;
    weight_[variable] = -weight_[variable];
    size += static_cast<Index>(weight_[variable] != 0);
    total += weight_[variable];
  }
  for (Index place = 0; place < size; ++place) {
    const Index variable = clique_[place];
    Index& degree = nodes_[variable].degree;
    degree = std::min(degree, remaining_ - total) + total - weight_[variable];
    enqueue(variable, total - weight_[variable]);
  }
  Node& element = nodes_[pivot];
  if (size > element.size) {
    element.begin = static_cast<Count>(lists_.size());
    lists_.resize(lists_.size() + size);
  }
  std::copy_n(clique_.begin(), size, lists_.begin() + element.begin);
  element.size = size;
  element.degree = total;
  outside_[pivot] = 1;
}

IndexVector QuotientGraph::eliminate_all() {
  const Count stride = length(nodes_) + 1;
  while (remaining_ > 0) {
    const Index pivot = choose_pivot();
    emit(pivot);
    form_element(pivot);
    ++stamp_;
    measure_elements();
    for (Index place = 0; place < clique_size_; ++place) prune_variable(clique_[place], pivot);
    stamp_ += stride;
    merge_twins();
    close_element(pivot);
    pacer_.advance(kLanes);
  }
  return std::move(order_);
}

}  // namespace

IndexVector nodes_to_postpone(const Graph& graph, Index postponed) {
  const double size = std::max(graph.size(), 1);
  const double mean = static_cast<double>(graph.entries()) / size;
  const double limit = std::max(kDenseNodeRoots * std::sqrt(size), kDenseNodeMeans * mean);
  IndexVector last;
  for (Index node = 0; node < graph.size() - postponed; ++node) {
    if (graph.degree(node) > limit) last.push_back(node);
  }
  std::stable_sort(last.begin(), last.end(),
                   [&](Index a, Index b) { return graph.degree(a) < graph.degree(b); });
  for (Index node = graph.size() - postponed; node < graph.size(); ++node) last.push_back(node);
  return last;
}

IndexVector order_by_minimum_fill(const Graph& graph, const IndexVector& last,
                                  const IndexVector& stage, Pacer& pacer) {
  IndexVector order = QuotientGraph(graph, last, stage, pacer).eliminate_all();
  order.insert(order.end(), last.begin(), last.end());
  return order;
}

}  // namespace powerlp::linalg
