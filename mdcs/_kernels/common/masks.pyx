"""Sets of up to 64 components, sorted and listed as one word each rather than as rows.

The smallest member takes the highest bit. Then, among sets of one order, a larger word is an
earlier row, and one radix sort of words does the work of sorting within the rows and between them.
"""

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport lowest_bit, word

cdef enum:
    DIGIT_BITS = 12  # the counters of a pass still fit the first cache


@cython.final
cdef class SortedMasks:
    cdef vector[word] masks  # in rising order, so they are taken from the end
    cdef int order, size

    def __init__(self, const word[::1] sets, int order, const int[::1] component_of):
        """Bit i of a set stands for `component_of[i]`."""
        self.order, self.size = order, <int>component_of.shape[0]
        cdef vector[word] moved  # for each byte of a set and each value: its bits' new places
        cdef int bit, value, byte
        cdef word mask
        cdef Py_ssize_t i
        moved.resize(8 * 256)
        for bit in range(self.size):
            for value in range(256):
                if value >> bit % 8 & 1:
                    moved[bit // 8 * 256 + value] |= <word>1 << self.size - 1 - component_of[bit]
        with nogil:
            self.masks.reserve(sets.shape[0])
            for i in range(sets.shape[0]):
                mask = 0
                for byte in range(8):
                    mask |= moved[byte * 256 + (sets[i] >> 8 * byte & 255)]
                self.masks.push_back(mask)
            radix_sort(self.masks, self.size)

    def take(self, size_t most):
        """The bytes of up to `most` more rows."""
        cdef size_t row, count = min(most, self.masks.size())
        result = PyByteArray_FromStringAndSize(NULL, count * self.order * sizeof(int))
        cdef int* rows = <int*><char*>result
        cdef int place
        cdef word mask
        with nogil:
            for row in range(count):
                mask = self.masks.back()
                self.masks.pop_back()
                for place in reversed(range(self.order)):
                    rows[row * self.order + place] = self.size - 1 - lowest_bit(mask)
                    mask &= mask - 1
        return result


cdef int radix_sort(vector[word]& masks, int bits) except -1 nogil:
    cdef vector[word] spare
    cdef vector[size_t] starts
    cdef size_t digit, digits = 1 << DIGIT_BITS
    cdef int shift = 0
    cdef word mask
    spare.resize(masks.size())
    while shift < bits:
        starts.assign(digits + 1, 0)
        for mask in masks:
            starts[(mask >> shift & digits - 1) + 1] += 1
        for digit in range(digits):
            starts[digit + 1] += starts[digit]
        for mask in masks:
            digit = mask >> shift & digits - 1
            spare[starts[digit]] = mask
            starts[digit] += 1
        masks.swap(spare)
        shift += DIGIT_BITS
    return 0
