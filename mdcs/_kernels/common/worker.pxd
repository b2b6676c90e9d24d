from libcpp.atomic cimport atomic


cdef class Worker:
    cdef object run
    cdef const volatile unsigned char* signal

    cdef int checkpoint(self) except -1 with gil


cdef class Tickets:
    cdef atomic[size_t] issued


cdef class Barrier:
    cdef int parties
    cdef atomic[int] waiting
    cdef atomic[size_t] rounds

    cdef int wait(self, Worker worker) except -1 nogil


cdef inline int poll(Worker worker) except -1 nogil:
    """Pause or stop here if the supervisor has asked for it. Otherwise this is a single load."""
    return worker.checkpoint() if worker.signal[0] else 0


cdef inline size_t draw(Tickets tickets) noexcept nogil:
    return tickets.issued.fetch_add(1)
