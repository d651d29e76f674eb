#include "linalg/ordering/bit_graph.h"

#include <numeric>

#include "base/hashing.h"

namespace powerlp::linalg {
namespace {

constexpr Index kEmpty = -1;

// A table that is at most a quarter full keeps the probes short.
std::size_t slots_for(Index keys) { return table_size(std::size_t{2} * keys); }

}  // namespace

BitGraph::BitGraph(IndexVector stage, Poller& poller)
    : poller_(poller),
      words_(word_of(length(stage) + kWordBits - 1)),
      nodes_(stage.size()),
      bits_(stage.size() * words_, 0),
      keys_(words_),
      alive_(words_, 0),
      principal_(words_, 0),
      queue_(std::move(stage)),
      parts_(words_ + 1),
      clique_(nodes_.size()),
      table_(slots_for(length(nodes_))) {
  for (Index word = 0; word < words_; ++word) keys_[word] = scramble(word + 1) | 1U;
  for (Index node = 0; node < length(nodes_); ++node) {
    nodes_[node].next_member = node;
    alive_[word_of(node)] |= bit_of(node);
    add_edge(node, node);
  }
  order_.reserve(nodes_.size());
}

void BitGraph::split(const Word* set) {
  Index count = 0;
  for (Index word = 0; word < words_; ++word) {
    const Word bits = set[word] & alive_[word];
    parts_[count] = {bits, keys_[word], word};
    count += static_cast<Index>(bits != 0);
  }
  part_count_ = count;
}

// Uses `principal_` as scratch space, which it is until the elimination starts.
void BitGraph::add_clique(const IndexVector& members) {
  Index count = 0;
  for (const Index node : members) {
    parts_[count].word = word_of(node);
    count += static_cast<Index>(principal_[word_of(node)] == 0);
    principal_[word_of(node)] |= bit_of(node);
  }
  for (Index k = 0; k < count; ++k) parts_[k].bits = std::exchange(principal_[parts_[k].word], 0);
  for (const Index node : members) {
    Word* bits = row(node);
    for (Index k = 0; k < count; ++k) bits[parts_[k].word] |= parts_[k].bits;
    nodes_[node].joined = std::max(nodes_[node].joined, length(members));
  }
  poller_.advance(Count{count} * length(members));
}

// The bits of an eliminated node stay in the rows, and `alive_` masks them.
void BitGraph::retire(Index principal) {
  Index member = principal;
  do {
    order_.push_back(member);
    alive_[word_of(member)] &= ~bit_of(member);
    retired_hash_ += bit_of(member) * keys_[word_of(member)];
    member = nodes_[member].next_member;
  } while (member != principal);
  retired_weight_ += nodes_[principal].weight;
}

// Makes a clique of the pivot's neighbours, and eliminates those that have no others.
void BitGraph::join_neighbors(Index pivot) {
  const Index reach = nodes_[pivot].reach;
  retired_hash_ = 0;
  retired_weight_ = 0;
  retire(pivot);
  split(row(pivot));
  const Part* parts = parts_.data();
  const Index part_count = part_count_;
  Index size = 0;
  for (Index k = 0; k < part_count; ++k) {
    for (Word bits = parts[k].bits & principal_[parts[k].word]; bits != 0; bits &= bits - 1) {
      clique_[size++] = parts[k].word * kWordBits + lowest_bit(bits);
    }
  }
  clique_size_ = 0;
  for (Index place = 0; place < size; ++place) {
    const Index neighbor = clique_[place];
    Word* bits = row(neighbor);
    Word hash = 0;
    Index added = 0;
    for (Index k = 0; k < part_count; ++k) {
      const Word fresh = parts[k].bits & ~bits[parts[k].word];
      bits[parts[k].word] |= fresh;
      hash += fresh * parts[k].key;
      added += count_bits(fresh);
    }
    Node& node = nodes_[neighbor];
    node.hash += hash;
    node.reach += added;
    queue_.remove(neighbor);
    if (node.reach == reach) {
      retire(neighbor);
    } else {
      clique_[clique_size_++] = neighbor;
    }
  }
  clique_weight_ = reach - retired_weight_;
  poller_.advance(Count{size} * (part_count + 1) + words_);
}

bool BitGraph::are_twins(Index a, Index b) {
  if (nodes_[a].hash != nodes_[b].hash || queue_.stage(a) != queue_.stage(b)) return false;
  const Word* first = row(a);
  const Word* second = row(b);
  Word difference = 0;
  for (Index word = 0; word < words_; ++word)
    difference |= (first[word] ^ second[word]) & alive_[word];
  return difference == 0;
}

// Leaves only principal nodes in the clique.
void BitGraph::merge_twins() {
  const Word slots = slots_for(clique_size_);
  std::fill_n(table_.begin(), slots, kEmpty);
  Index size = 0;
  for (Index place = 0; place < clique_size_; ++place) {
    const Index node = clique_[place];
    Word slot = scramble(nodes_[node].hash) & (slots - 1);
    while (table_[slot] != kEmpty && !are_twins(table_[slot], node))
      slot = (slot + 1) & (slots - 1);
    if (table_[slot] == kEmpty) {
      clique_[size++] = table_[slot] = node;
      continue;
    }
    Node& twin = nodes_[table_[slot]];
    twin.weight += nodes_[node].weight;
    std::swap(twin.next_member, nodes_[node].next_member);
    principal_[word_of(node)] &= ~bit_of(node);
  }
  clique_size_ = size;
}

IndexVector BitGraph::eliminate_all() {
  for (Index node = 0; node < length(nodes_); ++node) {
    const Word* bits = row(node);
    Word hash = 0;
    Index reach = 0;
    for (Index word = 0; word < words_; ++word) {
      hash += bits[word] * keys_[word];
      reach += count_bits(bits[word]);
    }
    nodes_[node].hash = hash;
    nodes_[node].reach = reach;
  }
  principal_ = alive_;
  std::iota(clique_.begin(), clique_.end(), 0);
  clique_size_ = length(nodes_);
  merge_twins();
  for (Index place = 0; place < clique_size_; ++place) {
    const Node& node = nodes_[clique_[place]];
    queue_.insert(clique_[place], node.weight, node.reach - node.weight,
                  std::max(node.joined - node.weight, 0));
  }
  while (order_.size() < nodes_.size()) {
    join_neighbors(queue_.pop());
    merge_twins();
    for (Index place = 0; place < clique_size_; ++place) {
      Node& node = nodes_[clique_[place]];
      node.hash -= retired_hash_;
      node.reach -= retired_weight_;
      queue_.insert(clique_[place], node.weight, node.reach - node.weight,
                    clique_weight_ - node.weight);
    }
  }
  return std::move(order_);
}

}  // namespace powerlp::linalg
