# Keeping the sets minimal. One set covers another if it has each of the other's events, or a more
# severe one of the same chain. A set that covers another which fails is not minimal.

from libcpp.map cimport map as ordered_map
from libcpp.vector cimport vector

from mdcs._kernels.common.checked cimport check
from mdcs._kernels.common.worker cimport Worker, poll


@cython.final
cdef class KnownSets:
    """The sets of the finished orders. An event that would cover one is banned in advance.

    That needs no test of what is found, and it helps the bound: a banned event takes no flow.
    """

    cdef Threats threats
    cdef vector[int] members, first  # those of set s are members[first[s]:first[s + 1]]
    cdef vector[int] missing  # by set: how many of its members are not implied
    cdef vector[vector[int]] sets_with  # by event

    def __init__(self, Threats threats):
        self.threats = threats
        self.first.push_back(0)
        self.sets_with.resize(threats.level.size())

    cdef int add(self, const int* events, int order) except -1 nogil:
        cdef int i
        if order == 1:
            return self.threats.ban(events[0])
        for i in range(order):
            self.members.push_back(events[i])
            self.sets_with[events[i]].push_back(<int>self.missing.size())
        self.first.push_back(<int>self.members.size())
        self.missing.push_back(order)
        return 0

    cdef int enter(self, int event) except -1 nogil:
        """The event has happened. The flow's log undoes the bans, and `leave` the rest."""
        cdef int implied, known, i
        for implied in range(self.threats.mildest(event), event + 1):
            for known in self.sets_with[implied]:
                self.missing[known] -= 1
                check(self.missing[known] > 0, "no known set is covered")
                if self.missing[known] == 1:
                    for i in range(self.first[known], self.first[known + 1]):
                        if not self.threats.is_implied(self.members[i]):
                            self.threats.ban(self.members[i])
        return 0

    cdef void leave(self, int event) noexcept nogil:
        cdef int implied, known
        for implied in range(self.threats.mildest(event), event + 1):
            for known in self.sets_with[implied]:
                self.missing[known] += 1


cdef size_t drop_covering(
    int* rows, size_t count, int order, Threats threats, Worker worker
) except? 0 nogil:
    """Keep, at the front, the rows that cover no other, and count them.

    The rows are sorted, so each comes after all that it covers, and those have the same owners.
    """
    cdef ordered_map[vector[int], vector[size_t]] kept_by_owners
    cdef vector[size_t]* rivals
    cdef vector[int] owners
    cdef size_t row, rival, kept = 0
    cdef int i
    owners.resize(order)
    for row in range(count):
        poll(worker)
        for i in range(order):
            owners[i] = threats.owner_of[rows[row * order + i]]
        rivals = &kept_by_owners[owners]
        for rival in rivals[0]:
            if covers(rows + row * order, rows + rival * order, order):
                break
        else:
            for i in range(order):
                rows[kept * order + i] = rows[row * order + i]
            rivals.push_back(kept)
            kept += 1
    return kept


cdef inline bint covers(const int* row, const int* other, int order) noexcept nogil:
    cdef int i
    for i in range(order):
        if row[i] < other[i]:
            return False
    return True
