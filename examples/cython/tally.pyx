"""Counts things."""


cdef class Tally:
    """How often each item was seen."""

    cdef dict counts
    cdef readonly Py_ssize_t total

    def __init__(self, items=()):
        self.counts = {}
        for item in items:
            self.add(item)

    cpdef add(self, item):
        self.counts[item] = self.counts.get(item, 0) + 1
        self.total += 1

    def most_common(self, Py_ssize_t limit):
        if limit < 0:
            raise ValueError("the limit must not be negative")
        return sorted(self.counts.items(), key=lambda pair: -pair[1])[:limit]

    def __len__(self):
        return len(self.counts)
