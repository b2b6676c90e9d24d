// The loops over a whole state, written so that compilers turn them into vector instructions.
// A state's length is a multiple of LANES.
#pragma once
#include <algorithm>
#include <cstring>

#include "amount.h"

const size_t LANES = sizeof(amount) == 1 ? 16 : 8;

#if defined(__GNUC__) && (defined(MDCS_TINY) || defined(MDCS_SMALL))
// Left to itself, GCC vectorises the wrong loop in `raise_part`, which is then ten times slower.
typedef amount Lanes __attribute__((vector_size(16)));
static inline Lanes larger(Lanes first, Lanes second) { return first > second ? first : second; }
#else
struct Lanes { amount lane[LANES]; };
static inline Lanes larger(Lanes first, const Lanes& second) {
  for (size_t i = 0; i < LANES; i++) first.lane[i] = std::max(first.lane[i], second.lane[i]);
  return first;
}
#endif

static inline Lanes load(const amount* start) {
  Lanes lanes;
  std::memcpy(&lanes, start, sizeof lanes);
  return lanes;
}

static inline void store(amount* start, Lanes lanes) { std::memcpy(start, &lanes, sizeof lanes); }

static inline void raise_all(amount* state, const amount* row, size_t stride) {
  for (size_t at = 0; at < stride; at += LANES)
    store(state + at, larger(load(state + at), load(row + at)));
}

// The same with many rows, a part of the state at a time, so that the part stays in registers.
template <size_t BLOCKS>
static inline void raise_part(amount* state, const amount* rows, const int* starts, size_t count) {
  Lanes ours[BLOCKS];
  for (size_t i = 0; i < BLOCKS; i++) ours[i] = load(state + i * LANES);
  for (size_t row = 0; row < count; row++)
    for (size_t i = 0; i < BLOCKS; i++)
      ours[i] = larger(ours[i], load(rows + starts[row] + i * LANES));
  for (size_t i = 0; i < BLOCKS; i++) store(state + i * LANES, ours[i]);
}

static inline void raise_by_rows(amount* state, const amount* rows, const int* starts,
                                 size_t count, size_t stride) {
  size_t done = 0;
  for (; done + 4 * LANES <= stride; done += 4 * LANES)
    raise_part<4>(state + done, rows + done, starts, count);
  for (; done + 2 * LANES <= stride; done += 2 * LANES)
    raise_part<2>(state + done, rows + done, starts, count);
  if (done < stride) raise_part<1>(state + done, rows + done, starts, count);
}

static inline bool any_above(const amount* state, const amount* bound, size_t stride) {
  bool is_above = false;
  for (size_t at = 0; at < stride; at += LANES) {
    Lanes most = larger(load(state + at), load(bound + at));
    is_above |= std::memcmp(&most, bound + at, sizeof most) != 0;
  }
  return is_above;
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
