"""Columns of millions of names, in which equal names are one object.

A table of that size is far larger than the processor's cache, so each look-up would wait for
memory. Both loops here ask for the slots of the look-ups to come well before they need them.
"""

from cpython.list cimport PyList_GET_ITEM
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.stdint cimport uint64_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport prefer_huge_pages, prefetch

cdef uint64_t SPREAD = 0x9E3779B97F4A7C15ULL  # 2^64 over the golden ratio
cdef enum:
    SHORT = 7  # a cell of up to this many bytes is its own key
    AHEAD = 32  # look-ups
    UNSEEN = -1
    STRETCH = 1 << 14  # bytes or rows between two pauses


cdef struct Span:
    int start
    int length


cdef struct Cell:
    uint64_t key  # never 0
    Span span


cdef struct Slot:
    uint64_t key  # 0 if the slot is free
    int number


cdef class Pool:
    """Numbers the different cells of a text."""

    cdef const unsigned char* text
    cdef vector[Slot] slots
    cdef vector[Span] cells  # by number
    cdef vector[Cell] waiting
    cdef vector[int] numbers  # of every cell, in the order of the text
    cdef int bits

    cdef int add(self, int start, int end) except -1:
        cdef uint64_t key = 1
        cdef int place
        while start < end and self.text[start] == c" ":
            start += 1
        while start < end and self.text[end - 1] == c" ":
            end -= 1
        for place in range(start, end):
            key = (key << 8 if end - start <= SHORT else key * SPREAD) + self.text[place]
        key |= <uint64_t>(end - start > SHORT) << 63
        prefetch(&self.slots[(key * SPREAD) >> (64 - self.bits)])
        self.waiting.push_back(Cell(key, Span(start, end - start)))
        return self.catch_up() if self.waiting.size() == AHEAD else 0

    cdef int catch_up(self) except -1:
        cdef Cell cell
        for cell in self.waiting:
            self.numbers.push_back(self.number(cell))
        self.waiting.clear()
        if 3 * self.cells.size() > 2 * self.slots.size():
            self.resize(self.bits + 1)
        return 0

    cdef int number(self, Cell cell) except -1:
        cdef size_t at = (cell.key * SPREAD) >> (64 - self.bits)
        cdef Span own = cell.span
        cdef const Span* known
        while self.slots[at].key:
            if self.slots[at].key == cell.key:
                known = &self.cells[self.slots[at].number]
                if own.length <= SHORT or (
                    known.length == own.length
                    and not memcmp(self.text + known.start, self.text + own.start, own.length)
                ):
                    return self.slots[at].number
            at = (at + 1) & (self.slots.size() - 1)
        self.slots[at] = Slot(cell.key, <int>self.cells.size())
        self.cells.push_back(own)
        return self.slots[at].number

    cdef int resize(self, int bits) except -1:
        """A slot's place is the top of its hash, so the old ones move over nearly in order."""
        cdef vector[Slot] old
        cdef Slot slot
        cdef size_t at, size = <size_t>1 << bits
        old.swap(self.slots)
        self.slots.reserve(size)
        prefer_huge_pages(self.slots.data(), size * sizeof(Slot))
        self.slots.resize(size)
        self.bits = bits
        for slot in old:
            if slot.key:
                at = (slot.key * SPREAD) >> (64 - bits)
                while self.slots[at].key:
                    at = (at + 1) & (size - 1)
                self.slots[at] = slot
        return 0

    cdef tuple column(self, int first, int width, list texts, pause):
        """Its different cells, and each row's place among them. `texts` has those made so far."""
        cdef vector[int] place = vector[int](self.cells.size(), UNSEEN)
        cdef Py_ssize_t row, rows = self.numbers.size() // width
        cdef int[::1] codes = memoryview(bytearray(rows * sizeof(int))).cast("i")
        cdef list different = []
        cdef int number
        cdef Span cell
        for row in range(rows):
            if row % STRETCH == 0:
                pause()
            number = self.numbers[row * width + first]
            if place[number] == UNSEEN:
                place[number] = <int>len(different)
                if texts[number] is None:
                    cell = self.cells[number]
                    text = PyUnicode_DecodeUTF8(
                        <const char*>self.text + cell.start, cell.length, NULL
                    )
                    if len(text.strip()) != len(text):
                        return None  # a tab or a wide space: two keys might spell one name
                    texts[number] = text
                different.append(texts[number])
            codes[row] = place[number]
        return different, codes.base


def split(str whole, int start, int separator, int quote, int width, pause):
    """The stripped cells from byte `start` on. None unless each line has `width` plain ones.

    Each column is its different cells, and the place of each row's among them. The text is under
    2 GB as UTF-8. `pause` is called now and then, and may raise.
    """
    cdef Py_ssize_t size
    cdef const unsigned char* text = <const unsigned char*>PyUnicode_AsUTF8AndSize(whole, &size)
    cdef int end = <int>size, place, column = 0
    while end > start and text[end - 1] == c"\n":
        end -= 1
    if end <= start:
        return None
    cdef unsigned char byte
    cdef Pool pool = Pool()
    pool.text = text
    pool.resize(8)
    for place in range(start, end + 1):
        if place % STRETCH == 0:
            pause()
        byte = text[place] if place < end else c"\n"
        if byte == quote:
            return None
        if byte == separator or byte == c"\n":
            if (byte == c"\n") != (column == width - 1):
                return None
            pool.add(start, place)
            start, column = place + 1, (column + 1) % width
    pool.catch_up()
    vector[Slot]().swap(pool.slots)
    # Made column by column, the texts of one lie together in memory, and are freed together.
    texts = [None] * pool.cells.size()
    columns = [pool.column(column, width, texts, pause) for column in range(width)]
    return None if None in columns else columns


def picked(list values, const int[::1] places):
    """The value at each of these places."""
    cdef Py_ssize_t row, rows = places.shape[0]
    cdef list found = [None] * rows
    for row in range(rows):
        if row + AHEAD < rows:
            prefetch(PyList_GET_ITEM(values, places[row + AHEAD]))
        found[row] = values[places[row]]
    return found


def different_objects(*columns):
    """Row by row, each object where it first stands. Only addresses are looked at."""
    cdef list lists = [each if isinstance(each, list) else list(each) for each in columns]
    cdef list found = []
    cdef Py_ssize_t row, rows = min(map(len, lists))
    cdef vector[size_t] seen = vector[size_t](1 << 8), old
    cdef size_t address
    cdef int bits = 8
    for row in range(rows):
        for each in lists:
            if row + AHEAD < rows:
                address = <size_t>PyList_GET_ITEM(each, row + AHEAD)
                prefetch(&seen[(address * SPREAD) >> (64 - bits)])
            address = <size_t>PyList_GET_ITEM(each, row)
            if not enter(seen, bits, address):
                continue
            found.append(<object>PyList_GET_ITEM(each, row))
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
