/*
 * Cooperative matrices, as generated code and the kernels in src/matrix share them.
 *
 * A matrix is a tile in the subgroup's private memory. The tile is a row-major grid of blocks, and each block has
 * 16 x 16 components in row-major order, with the bits that they have in a buffer.
 */
#pragma once

#include "util/macros.h"

#define MATRIX_BLOCK_SIDE 16
#define MATRIX_BLOCK_SIZE (MATRIX_BLOCK_SIDE * MATRIX_BLOCK_SIDE)

/* Up to this length, a dot product of bytes is below 2^24, and so exact in floats. */
#define MAX_MATRIX_SIDE 256

enum matrix_component {
    MATRIX_FLOAT32,
    MATRIX_FLOAT16,
    MATRIX_BFLOAT16,
    MATRIX_E4M3,
    MATRIX_E5M2,
    MATRIX_SINT8,
    MATRIX_UINT8,
    MATRIX_SINT32,
    MATRIX_UINT32,
};

static inline size_t matrix_component_bytes(enum matrix_component component)
{
    if (component == MATRIX_FLOAT32 || component >= MATRIX_SINT32)
        return 4;
    return component <= MATRIX_BFLOAT16 ? 2 : 1;
}

/* Where in memory the next load of a loop over k is likely to be. It changes only speed. */
enum matrix_next { MATRIX_NEXT_UNKNOWN, MATRIX_NEXT_ALONG_LINES, MATRIX_NEXT_AFTER_LINES };

/* A load or a store. A line is a row in memory, or a column if it is column-major. */
union matrix_transfer {
    struct {
        uint32_t room; /* the bytes that may be accessed, from the address on */
        uint8_t row_blocks, column_blocks, component_bytes;
        uint8_t is_column_major : 1;
        uint8_t next : 2; /* enum matrix_next */
    };
    uint64_t word;
};

/* result = A * B + C, where A has m x k blocks and B has k x n. The types are of enum matrix_component. */
union matrix_product {
    struct {
        uint8_t m, n, k;
        uint8_t a_type, b_type, c_type, result_type;
        uint8_t saturates;
    };
    uint64_t word;
};

/* Rows, or columns, are `stride` bytes apart in memory. A component past the room is loaded as 0, and not stored. */
typedef void matrix_mover(uint8_t *tile, uint8_t *memory, uint64_t stride, uint64_t transfer);

/*
 * A call has only four arguments, so the tiles come as offsets from `tiles`, two in a word with the first in the low
 * half. The result's tile may be that of C.
 */
typedef void matrix_multiplier(uint8_t *tiles, uint64_t a_and_b, uint64_t c_and_result, uint64_t product);

struct matrix_kernels {
    matrix_mover *load, *store;
    matrix_multiplier *multiply;
};
