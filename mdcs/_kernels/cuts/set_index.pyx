"""An index that finds the stored sets which lie inside a given set.

It is a binary trie with buckets as leaves. Each node knows the members common to all the sets
below it, so one test rules a whole subtree out.
"""

cimport cython
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport copy, has, lowest_bit, within, word

cdef enum:
    BUCKET = 64
    # A node is these two words, then the common members.
    LINK = 0  # the first of two adjacent children, or a leaf's bucket
    LABEL = 1  # the member that divides the children, or a leaf's size; the low bit marks a leaf
    COMMON = 2


@cython.final
cdef class SetIndex:
    def __init__(self, int width):
        self.width = width
        self.stride = COMMON + width
        self.tally.resize(64 * width)
        self.buckets.resize(BUCKET * width)
        self.new_leaf(0)

    cdef int add(self, const word* members) except -1 nogil:
        """Store a set that is not stored yet."""
        cdef size_t at = 0
        cdef word* node
        cdef int i
        while True:
            node = &self.nodes[at]
            for i in range(self.width):
                node[COMMON + i] &= members[i]
            if node[LABEL] & 1:
                break
            at = node[LINK] + self.stride * has(members, <int>(node[LABEL] >> 1))
        copy(&self.buckets[node[LINK] + (node[LABEL] >> 1) * self.width], members, self.width)
        node[LABEL] += 2
        return self.split(at) if node[LABEL] >> 1 == BUCKET else 0

    cdef size_t subsets(self, const word* outer, vector[word]& found) except? 0 nogil:
        """Write the sets inside `outer` to the front of `found`. Returns the words written."""
        cdef size_t used = 0
        self.walk(0, outer, found, &used)
        return used

    cdef int walk(self, size_t at, const word* outer, vector[word]& found,
                  size_t* used) except -1 nogil:
        cdef const word* node = &self.nodes[at]
        cdef const word* members
        cdef word* out
        cdef int width = self.width
        cdef size_t i, size
        cdef word outside = ~outer[0]
        while not node[LABEL] & 1:
            at = node[LINK]
            node = &self.nodes[at]
            if within(node + self.stride + COMMON, outer, width):
                self.walk(at + self.stride, outer, found, used)
            if not within(node + COMMON, outer, width):
                return 0
        if found.size() < used[0] + BUCKET * width:
            found.resize(2 * (used[0] + BUCKET * width))
        # Every set is written and only the right ones are kept: a branch here mispredicts.
        members, out, size = &self.buckets[node[LINK]], &found[used[0]], node[LABEL] >> 1
        if width == 1:
            for i in range(size):
                out[0] = members[i]
                out += (members[i] & outside) == 0
        else:
            for i in range(size):
                if within(members + i * width, outer, width):
                    copy(out, members + i * width, width)
                    out += width
        used[0] = out - found.data()
        return 0

    cdef int split(self, size_t at) except -1 nogil:
        """Divide a full leaf by its commonest member: that prunes twice as well as halving."""
        cdef int width = self.width, i, j, member = 0
        cdef size_t bucket = self.nodes[at + LINK], spare = self.buckets.size(), first
        cdef word bits
        self.tally.assign(64 * width, 0)
        for i in range(BUCKET * width):
            bits = self.buckets[bucket + i]
            while bits:
                self.tally[i % width * 64 + lowest_bit(bits)] += 1
                bits &= bits - 1
        for j in range(64 * width):
            if self.tally[j] % BUCKET > self.tally[member] % BUCKET:
                member = j

        self.buckets.resize(spare + BUCKET * width)
        first = self.new_leaf(bucket)
        self.new_leaf(spare)
        self.nodes[at + LINK] = first
        self.nodes[at + LABEL] = <word>member << 1
        cdef word* child
        cdef const word* members
        for i in range(BUCKET):
            members = &self.buckets[bucket + i * width]
            child = &self.nodes[first + self.stride * has(members, member)]
            for j in range(width):
                child[COMMON + j] &= members[j]
            copy(&self.buckets[child[LINK] + (child[LABEL] >> 1) * width], members, width)
            child[LABEL] += 2
        return 0

    cdef size_t new_leaf(self, size_t bucket) except? 0 nogil:
        cdef size_t at = self.nodes.size()
        cdef word everything = ~<word>0
        self.nodes.resize(at + self.stride, everything)
        self.nodes[at + LINK] = bucket
        self.nodes[at + LABEL] = 1
        return at
