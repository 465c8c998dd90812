"""Checking that every line of delimited text is one full row, which polars does not do when it skips columns.

Eight bytes are taken at a time. Flags are 1 in the bytes that they mark, with the first byte lowest.
"""

from libc.stdint cimport uint64_t

cdef extern from *:
    const uint64_t ONES "0x0101010101010101ULL"
    const uint64_t LOW_BITS "0x7f7f7f7f7f7f7f7fULL"


cdef inline uint64_t load(const unsigned char* b) noexcept nogil:
    return (b[0] | <uint64_t>b[1] << 8 | <uint64_t>b[2] << 16 | <uint64_t>b[3] << 24 | <uint64_t>b[4] << 32
            | <uint64_t>b[5] << 40 | <uint64_t>b[6] << 48 | <uint64_t>b[7] << 56)


cdef inline uint64_t flags_of(uint64_t word, unsigned char character) noexcept nogil:
    word ^= ONES * character
    return ~(((word & LOW_BITS) + LOW_BITS) | word) >> 7 & ONES


cdef inline Py_ssize_t count(uint64_t flags) noexcept nogil:
    return flags * ONES >> 56


cdef inline Py_ssize_t count_rows(const unsigned char* text, Py_ssize_t n, unsigned char separator, Py_ssize_t width,
                                  bint has_quotes) noexcept nogil:
    """Or -1."""
    cdef Py_ssize_t rows = 0, cells = 1, first, i
    cdef uint64_t word, marks, ends, quotes, line, edges = ONES, may_open, quoted = 0
    for first in range(0, n, 8):
        if n - first >= 8:
            word = load(text + first)
        else:
            word = 0
            for i in range(n - first):
                word |= <uint64_t>text[first + i] << 8 * i
        marks, ends = flags_of(word, separator), flags_of(word, c'\n')
        if has_quotes:
            # The product holds running counts, whose last bits say what lies within quotes.
            quotes, may_open = flags_of(word, c'"'), edges >> 56
            quoted = (quotes + (quoted >> 56)) * ONES & ONES
            edges = marks | ends | quotes
            if quoted & (ends | quotes & ~(edges << 8 | may_open)):
                return -1
            marks &= ~quoted
        while ends:
            line = ends ^ (ends - 1)
            if cells + count(marks & line) != width:
                return -1
            rows, cells, marks, ends = rows + 1, 1, marks & ~line, ends & ~line
        cells += count(marks)
    return rows


def full_rows(bytes block not None, unsigned char separator, Py_ssize_t width):
    """The number of lines. None if one has another width, or a quote opens within a cell or spans a line end."""
    cdef const unsigned char* text = block
    cdef Py_ssize_t n = len(block), rows
    cdef bint has_quotes = b'"' in block
    with nogil:
        rows = count_rows(text, n, separator, width, has_quotes)
    return None if rows < 0 else rows
