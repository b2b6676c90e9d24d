"""Bit sets of any width: runs of 64-bit words."""

from libc.stdint cimport uint64_t

ctypedef uint64_t word

cdef extern from "portable.h" nogil:
    int lowest_bit(word bits)
    int count_bits(word bits)
    void prefetch(const void* address)
    void prefer_huge_pages(void* start, size_t size)


cdef inline int words_for(size_t bits) noexcept nogil:
    return <int>max((bits + 63) // 64, <size_t>1)


cdef inline bint has(const word* bits, int index) noexcept nogil:
    return bits[index >> 6] >> (index & 63) & 1


cdef inline void put(word* bits, int index) noexcept nogil:
    bits[index >> 6] |= <word>1 << (index & 63)


cdef inline void flip(word* bits, int index) noexcept nogil:
    bits[index >> 6] ^= <word>1 << (index & 63)


cdef inline void copy(word* target, const word* bits, int width) noexcept nogil:
    cdef int i
    target[0] = bits[0]
    for i in range(1, width):
        target[i] = bits[i]


cdef inline bint within(const word* inner, const word* outer, int width) noexcept nogil:
    cdef word stray = inner[0] & ~outer[0]
    cdef int i = 1
    while i < width:
        stray |= inner[i] & ~outer[i]
        i += 1
    return stray == 0


cdef inline int size_of(const word* bits, int width) noexcept nogil:
    cdef int i, size = count_bits(bits[0])
    for i in range(1, width):
        size += count_bits(bits[i])
    return size


cdef inline int size_outside(const word* bits, const word* other, int width) noexcept nogil:
    cdef int i, size = count_bits(bits[0] & ~other[0])
    for i in range(1, width):
        size += count_bits(bits[i] & ~other[i])
    return size


cdef inline size_t power_of_two(size_t least) noexcept nogil:
    cdef size_t size = 16
    while size < least:
        size *= 2
    return size


cdef inline word mix(word first, word second) noexcept nogil:
    """A hash of two 32-bit numbers."""
    cdef word mixed = (first << 32 | second) * 0x9E3779B97F4A7C15ULL
    return (mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15ULL >> 28
