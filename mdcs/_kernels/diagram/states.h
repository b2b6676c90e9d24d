// The loops over a whole state, written so that compilers turn them into vector instructions.
// A state's length is a multiple of LANES.
#pragma once
#include <algorithm>
#include <cstring>

#include "amount.h"
#include "portable.h"

const size_t LANES = sizeof(amount) == 1 ? 16 : 8;

static inline void raise_all(amount* state, const amount* row, size_t stride) {
  for (size_t block = 0; block < stride; block += LANES) {
    amount ours[LANES], theirs[LANES];  // through copies, the two cannot overlap
    std::memcpy(ours, state + block, sizeof ours);
    std::memcpy(theirs, row + block, sizeof theirs);
    for (size_t i = 0; i < LANES; i++) ours[i] = ours[i] < theirs[i] ? theirs[i] : ours[i];
    std::memcpy(state + block, ours, sizeof ours);
  }
}

static inline bool any_above(const amount* state, const amount* bound, size_t stride) {
  amount excess[LANES] = {}, none[LANES] = {};
  for (size_t block = 0; block < stride; block += LANES)
    for (size_t i = 0; i < LANES; i++) {
      amount ours = state[block + i], theirs = bound[block + i];
      amount over = (ours < theirs ? theirs : ours) - theirs;
      excess[i] = excess[i] < over ? over : excess[i];
    }
  return std::memcmp(excess, none, sizeof none) != 0;
}

// Lists the places where two states differ, and returns how many there are. They are few.
static inline size_t differences(const amount* state, const amount* other, size_t stride,
                                 int* places) {
  size_t count = 0;
  for (size_t block = 0; block < stride; block += 8) {
    if (!std::memcmp(state + block, other + block, 8 * sizeof(amount))) continue;
    for (size_t i = block; i < block + 8; i++) {  // with no branch, which would be mispredicted
      places[count] = int(i);
      count += state[i] != other[i];
    }
  }
  return count;
}

// Each word has a multiplier of its own, so that no product waits for the one before.
static inline uint64_t hash_of(const amount* state, size_t stride) {
  const uint64_t odd = 0x9E3779B97F4A7C15u;
  uint64_t sum = 0, multiplier = odd;
  for (size_t at = 0; at < stride * sizeof(amount); at += 8, multiplier *= odd) {
    uint64_t piece;
    std::memcpy(&piece, reinterpret_cast<const char*>(state) + at, 8);
    sum += (piece ^ piece >> 32) * multiplier;
  }
  return (sum ^ sum >> 32) * odd;
}
