"""What lets compiled loops be stopped, paused and shared between threads."""

cdef extern from "<thread>" nogil:
    void yield_core "std::this_thread::yield"()


cdef class Worker:
    """Work that runs without the GIL and answers to a `Run`."""

    def __init__(self, run):
        self.run = run
        self.signal = <unsigned char*>(<bytearray?>run.signal)

    cdef int checkpoint(self) except -1 with gil:
        self.run.checkpoint()
        return 0


cdef class Tickets:
    """Hands out 0, 1, 2, ... so that each piece of work goes to one thread."""

    def __cinit__(self):
        self.issued.store(0)


cdef class Barrier:
    """Threads wait by spinning: waking a sleeping one can take longer than a batch of work."""

    def __cinit__(self, int parties):
        self.parties = parties
        self.waiting.store(0)
        self.rounds.store(0)

    cdef int wait(self, Worker worker) except -1 nogil:
        cdef size_t this_round = self.rounds.load()
        if self.waiting.fetch_add(1) + 1 == self.parties:
            self.waiting.store(0)
            self.rounds.fetch_add(1)
        while self.rounds.load() == this_round:
            poll(worker)
            yield_core()
        return 0
