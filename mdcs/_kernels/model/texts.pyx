"""Columns of millions of names, in which equal names are one object."""

from cpython.list cimport PyList_GET_ITEM
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport uint64_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

cdef uint64_t SPREAD = 0x9E3779B97F4A7C15ULL  # 2^64 over the golden ratio
cdef enum:
    SHORT = 7  # a cell of up to this many bytes is its own key


cdef struct Slot:
    uint64_t key  # 0 if the slot is free
    int start
    int number


cdef class Pool:
    """Numbers the different cells of a text."""

    cdef vector[Slot] slots
    cdef vector[int] lengths
    cdef int bits
    cdef list texts

    def __init__(self):
        self.bits, self.texts = 8, []
        self.slots.resize(1 << self.bits)

    cdef int number(self, const unsigned char* data, int start, int length) except -1:
        cdef uint64_t key = 1
        cdef int place
        for place in range(start, start + length):
            key = (key << 8 if length <= SHORT else key * SPREAD) + data[place]
        key |= <uint64_t>(length > SHORT) << 63
        cdef size_t at = (key * SPREAD) >> (64 - self.bits)
        cdef Slot* slot = &self.slots[at]
        while slot.key:
            if slot.key == key and (
                length <= SHORT
                or self.lengths[slot.number] == length
                and not memcmp(data + slot.start, data + start, length)
            ):
                return slot.number
            at = (at + 1) & (self.slots.size() - 1)
            slot = &self.slots[at]
        slot[0] = Slot(key, start, <int>self.lengths.size())
        self.lengths.push_back(length)
        self.texts.append(PyUnicode_DecodeUTF8(<const char*>data + start, length, NULL).strip())
        if 2 * self.lengths.size() > self.slots.size():
            self.grow()
        return <int>self.lengths.size() - 1

    cdef int grow(self) except -1:
        cdef vector[Slot] old = vector[Slot](2 * self.slots.size())
        cdef Slot slot
        cdef size_t at
        old.swap(self.slots)
        self.bits += 1
        for slot in old:
            if slot.key:
                at = (slot.key * SPREAD) >> (64 - self.bits)
                while self.slots[at].key:
                    at = (at + 1) & (self.slots.size() - 1)
                self.slots[at] = slot
        return 0


def split(bytes data, int start, int separator, int quote, int width):
    """The stripped cells from `start` on, by column. None unless each line has `width` plain ones.

    `data` is UTF-8 of under 2 GB, and does not end with a line end.
    """
    cdef const unsigned char* text = data
    cdef int end = len(data), place, column = 0, number
    cdef unsigned char byte
    cdef Pool pool = Pool()
    cdef vector[vector[int]] numbers = vector[vector[int]](width)
    for place in range(start, end + 1):
        byte = text[place] if place < end else c"\n"
        if byte == quote:
            return None
        if byte == separator or byte == c"\n":
            if (byte == c"\n") != (column == width - 1):
                return None
            numbers[column].push_back(pool.number(text, start, place - start))
            start, column = place + 1, (column + 1) % width
    return [[pool.texts[number] for number in numbers[column]] for column in range(width)]


def different_objects(*columns):
    """Row by row, each object where it first stands. Only addresses are looked at."""
    cdef list lists = [each if type(each) is list else list(each) for each in columns], found = []
    cdef Py_ssize_t row, rows = min(map(len, lists))
    cdef vector[size_t] seen = vector[size_t](1 << 8), old
    cdef size_t address
    cdef int bits = 8
    for row in range(rows):
        for each in lists:
            address = <size_t>PyList_GET_ITEM(each, row)
            if not enter(seen, bits, address):
                continue
            found.append(each[row])
            if 2 * <size_t>len(found) > seen.size():
                bits += 1
                old.assign(2 * seen.size(), 0)
                old.swap(seen)
                for address in old:
                    if address:
                        enter(seen, bits, address)
    return found


cdef inline bint enter(vector[size_t]& seen, int bits, size_t address) noexcept:
    """Whether it is new."""
    cdef size_t at = (address * SPREAD) >> (64 - bits)
    while seen[at] and seen[at] != address:
        at = (at + 1) & (seen.size() - 1)
    if seen[at]:
        return False
    seen[at] = address
    return True
