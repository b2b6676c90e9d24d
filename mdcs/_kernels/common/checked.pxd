"""Invariants that only the checked build tests. `tools/sanitize` makes it, with -DMDCS_CHECKED.

`check(holds, "what should hold")` aborts there, and is nothing in the usual build. Cython works out
a call or an `and` before the macro sees it, so put a costly test under `if CHECKED:`.
"""

cdef extern from * nogil:
    """
    #ifdef MDCS_CHECKED
    #include <cstdio>
    #include <cstdlib>
    #define MDCS_IS_CHECKED 1
    #define MDCS_CHECK(holds, what) \
      ((holds) ? (void)0 : (std::fprintf(stderr, "Broken invariant: %s\\n", what), std::abort()))
    #else
    #define MDCS_IS_CHECKED 0
    #define MDCS_CHECK(holds, what) ((void)sizeof(holds))
    #endif
    """
    const bint CHECKED "MDCS_IS_CHECKED"
    void check "MDCS_CHECK"(bint holds, const char* what)
