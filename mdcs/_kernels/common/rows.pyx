"""Sorting and formatting sets of one order, held as consecutive rows of component numbers."""

from cpython.bytearray cimport PyByteArray_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy
from libcpp.string cimport string
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport lowest_bit, put, word, words_for

cdef enum:
    FEW_ROWS = 24
    MANY_ROWS = 1 << 16
    SHORT_TEXT = 16


def sort_rows(int[::1] rows, int order):
    """Sort within each row and then the rows. Repeats go; returns the rows that stay."""
    cdef size_t count = rows.shape[0] // order, i, kept = 0
    if not count:
        return 0
    with nogil:
        sort_members(&rows[0], count, order)
        sort_from(&rows[0], count, order, 0)
        for i in range(count):
            if not kept or precedes(&rows[(kept - 1) * order], &rows[i * order], order):
                if kept != i:
                    memcpy(&rows[kept * order], &rows[i * order], order * sizeof(int))
                kept += 1
    return kept


def renumber(int[::1] rows, const int[::1] number_of):
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            rows[i] = number_of[rows[i]]


def sort_within_rows(int[::1] rows, int order):
    if rows.shape[0]:
        with nogil:
            sort_members(&rows[0], rows.shape[0] // order, order)


def join_rows(const int[::1] rows, int order, names, bytes before, bytes between, after):
    """The text of the rows. `after` ends each of them, or is a list with an ending for each."""
    cdef vector[string] texts, endings
    for label in names:
        texts.push_back(label + between)
    for ending in after if isinstance(after, list) else [after]:
        endings.push_back(ending)
    cdef string opening = before
    cdef size_t count = rows.shape[0] // order, i, j, length, size = 0, gap = len(between)
    cdef size_t varied = endings.size() > 1
    cdef const int* members = &rows[0]
    cdef string* text_of = texts.data()
    for i in range(<size_t>rows.shape[0]):
        size += text_of[members[i]].size()
    for i in range(count):
        size += opening.size() + endings[i * varied].size() - gap
    for i in range(texts.size()):
        texts[i].reserve(SHORT_TEXT)
    text = PyByteArray_FromStringAndSize(NULL, size + gap + SHORT_TEXT)
    cdef char* out = text
    cdef string* name
    with nogil:
        for i in range(count):
            out = append(out, opening)
            for j in range(i * order, (i + 1) * order):
                name = &text_of[members[j]]
                length = name.size()
                if length > SHORT_TEXT:
                    out = append(out, name[0])
                else:  # a copy of fixed size is one instruction
                    memcpy(out, name.data(), SHORT_TEXT)
                    out += length
            out = append(out - gap, endings[i * varied])
    del text[size:]
    return text


cdef int check_signals() except -1 with gil:
    """Sorting runs in the caller's thread, where Ctrl-C has to be heard."""
    return PyErr_CheckSignals()


cdef inline char* append(char* out, const string& text) noexcept nogil:
    memcpy(out, text.data(), text.size())
    return out + text.size()


cdef int sort_members(int* rows, size_t count, int order) except -1 nogil:
    cdef size_t i
    cdef int largest = 0
    for i in range(count * order):
        largest = max(largest, rows[i])
    cdef vector[word] marks
    marks.resize(words_for(largest + 1))
    for i in range(count):
        if 4 * marks.size() <= <size_t>order:
            sort_by_marking(rows + i * order, order, marks.data())
        else:
            sort_by_insertion(rows + i * order, order)
        if i % MANY_ROWS == MANY_ROWS - 1:
            check_signals()
    return 0


cdef inline void sort_by_marking(int* row, int order, word* marks) noexcept nogil:
    """Through a bit set, which is empty before and after. Members must differ."""
    cdef int i, at = 0
    cdef word bits
    for i in range(order):
        put(marks, row[i])
    i = 0
    while i < order:
        bits, marks[at] = marks[at], 0
        while bits:
            row[i] = 64 * at + lowest_bit(bits)
            bits &= bits - 1
            i += 1
        at += 1


cdef inline void sort_by_insertion(int* row, int order) noexcept nogil:
    cdef int i, j, member, low, high
    for i in range(1, order):
        member = row[i]
        for j in range(i):  # without branches, which would mispredict
            low, high = min(row[j], member), max(row[j], member)
            row[j], member = low, high
        row[i] = member


cdef inline bint precedes(const int* first, const int* second, int order) noexcept nogil:
    cdef int i
    for i in range(order):
        if first[i] != second[i]:
            return first[i] < second[i]
    return False


cdef inline void swap(int* first, int* second, int order) noexcept nogil:
    cdef int i
    for i in range(order):
        first[i], second[i] = second[i], first[i]


cdef int sort_from(int* rows, size_t count, int order, int column) except -1 nogil:
    """An in-place radix sort of rows that agree before `column`."""
    cdef size_t i, j
    if column == order:
        return 0
    if count < FEW_ROWS:
        for i in range(1, count):
            j = i
            while j and precedes(rows + j * order, rows + (j - 1) * order, order):
                swap(rows + j * order, rows + (j - 1) * order, order)
                j -= 1
        return 0
    if count > MANY_ROWS:
        check_signals()
    cdef int low = rows[column], high = low, key, home
    for i in range(count):
        low, high = min(low, rows[i * order + column]), max(high, rows[i * order + column])
    cdef vector[size_t] start, filled
    start.resize(high - low + 2)
    for i in range(count):
        start[rows[i * order + column] - low + 1] += 1
    for key in range(high - low + 1):
        start[key + 1] += start[key]
    filled = start
    for key in range(high - low + 1):
        while filled[key] < start[key + 1]:
            home = rows[filled[key] * order + column] - low
            if home != key:
                swap(rows + filled[key] * order, rows + filled[home] * order, order)
            filled[home] += 1
        if start[key + 1] - start[key] > 1:
            sort_from(rows + start[key] * order, start[key + 1] - start[key], order, column + 1)
    return 0
