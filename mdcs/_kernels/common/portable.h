// The few things that compilers spell differently.
#pragma once
#include <cstddef>
#include <cstdint>

#ifdef _MSC_VER
#include <intrin.h>
static inline int lowest_bit(uint64_t bits) {
  unsigned long index;
  _BitScanForward64(&index, bits);
  return int(index);
}
static inline void prefetch(const void*) {}
#else
static inline int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
static inline void prefetch(const void* address) { __builtin_prefetch(address); }
#endif

// Without -mpopcnt the builtin is a library call, which is slower than this.
static inline int count_bits(uint64_t bits) {
  bits -= bits >> 1 & 0x5555555555555555u;
  bits = (bits & 0x3333333333333333u) + (bits >> 2 & 0x3333333333333333u);
  return int(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56);
}

// For large tables that are read at random, where page walks cost as much as the misses do.
#ifdef __linux__
#include <sys/mman.h>
static inline void prefer_huge_pages(void* start, size_t bytes) {
  const uintptr_t huge = uintptr_t(1) << 21;
  uintptr_t first = (uintptr_t(start) + huge - 1) & ~(huge - 1), end = uintptr_t(start) + bytes;
  if (first + huge <= end) madvise((void*)first, (end - first) & ~(huge - 1), MADV_HUGEPAGE);
}
#else
static inline void prefer_huge_pages(void*, size_t) {}
#endif
