// The integer type of capacities: 64 bits, or 8, 16 or 256 with MDCS_TINY, _SMALL or _WIDE.
#pragma once
#include <cstdint>

#if defined(MDCS_TINY)
typedef uint8_t amount;  // unsigned, as only that has a vector maximum on every x86-64
#elif defined(MDCS_SMALL)
typedef int16_t amount;
#elif !defined(MDCS_WIDE)
typedef int64_t amount;
#else
// Two's complement in standard C++, since not every compiler has wider integers of its own.
struct amount {
  static const int LIMBS = 4;
  uint64_t limb[LIMBS];  // the least significant first

  amount() = default;
  amount(int64_t value) {
    limb[0] = uint64_t(value);
    for (int i = 1; i < LIMBS; i++) limb[i] = value < 0 ? ~uint64_t(0) : 0;
  }
  explicit operator int64_t() const { return int64_t(limb[0]); }

  friend amount operator+(amount a, const amount& b) {
    uint64_t carry = 0;
    for (int i = 0; i < LIMBS; i++) {
      uint64_t sum = a.limb[i] + b.limb[i];
      a.limb[i] = sum + carry;
      carry = (sum < b.limb[i]) | (a.limb[i] < sum);
    }
    return a;
  }
  friend amount operator-(amount a, const amount& b) {
    uint64_t borrow = 0;
    for (int i = 0; i < LIMBS; i++) {
      uint64_t difference = a.limb[i] - b.limb[i];
      uint64_t next = (a.limb[i] < b.limb[i]) | (difference < borrow);
      a.limb[i] = difference - borrow;
      borrow = next;
    }
    return a;
  }
  friend amount operator-(const amount& a) { return amount(0) - a; }
  // Factors and divisors are counts below 2^32, and what is divided is never negative.
  friend amount operator*(amount a, uint32_t factor) {
    uint64_t carry = 0;
    for (int i = 0; i < LIMBS; i++) {
      uint64_t low = (a.limb[i] & 0xFFFFFFFFu) * factor + carry;
      uint64_t high = (a.limb[i] >> 32) * factor + (low >> 32);
      a.limb[i] = high << 32 | (low & 0xFFFFFFFFu);
      carry = high >> 32;
    }
    return a;
  }
  friend amount operator/(amount a, uint32_t divisor) {
    uint64_t rest = 0;
    for (int i = LIMBS - 1; i >= 0; i--) {
      uint64_t high = rest << 32 | a.limb[i] >> 32;
      uint64_t low = (high % divisor) << 32 | (a.limb[i] & 0xFFFFFFFFu);
      a.limb[i] = (high / divisor) << 32 | low / divisor;
      rest = low % divisor;
    }
    return a;
  }
  friend bool operator<(const amount& a, const amount& b) {
    if (a.limb[LIMBS - 1] != b.limb[LIMBS - 1])
      return int64_t(a.limb[LIMBS - 1]) < int64_t(b.limb[LIMBS - 1]);
    for (int i = LIMBS - 2; i > 0; i--)
      if (a.limb[i] != b.limb[i]) return a.limb[i] < b.limb[i];
    return a.limb[0] < b.limb[0];
  }
  friend bool operator==(const amount& a, const amount& b) {
    uint64_t difference = 0;
    for (int i = 0; i < LIMBS; i++) difference |= a.limb[i] ^ b.limb[i];
    return !difference;
  }
  friend bool operator!=(const amount& a, const amount& b) { return !(a == b); }
  friend bool operator>(const amount& a, const amount& b) { return b < a; }
  friend bool operator<=(const amount& a, const amount& b) { return !(b < a); }
  friend bool operator>=(const amount& a, const amount& b) { return !(a < b); }
};
#endif
