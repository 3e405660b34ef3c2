/* Moves cooperative matrices between buffers and tiles. */
#include "matrix/matrix.h"
#include "simd/simd.h"

#define SIDE ((size_t)MATRIX_BLOCK_SIDE)

typedef VECTOR_OF(uint8_t, 16) u8x16;

/* Takes components from the low halves of x and y in turn for the first result, and from the high for the second. */
static ALWAYS_INLINE void interleave(u8x16 x, u8x16 y, size_t bytes, u8x16 results[2])
{
    if (bytes == 4) {
        results[0] = (u8x16)__builtin_shufflevector((i32x4)x, (i32x4)y, 0, 4, 1, 5);
        results[1] = (u8x16)__builtin_shufflevector((i32x4)x, (i32x4)y, 2, 6, 3, 7);
    } else if (bytes == 2) {
        results[0] = (u8x16)__builtin_shufflevector((u16x8)x, (u16x8)y, 0, 8, 1, 9, 2, 10, 3, 11);
        results[1] = (u8x16)__builtin_shufflevector((u16x8)x, (u16x8)y, 4, 12, 5, 13, 6, 14, 7, 15);
    } else {
        results[0] = __builtin_shufflevector(x, y, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
        results[1] = __builtin_shufflevector(x, y, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    }
}

/*
 * Transposes a square whose lines are one vector long. Each round of interleaving rotates the bits of a component's
 * (line, place) by one, so that the two have changed places after log2(side) rounds.
 */
static ALWAYS_INLINE void transpose_square(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                                           size_t bytes)
{
    const size_t side = sizeof(u8x16) / bytes;
    u8x16 lines[2][SIDE];
    for (size_t i = 0; i < side; i++)
        lines[0][i] = *(const u8x16 *)(from + i * from_stride);
    const size_t rounds = (size_t)__builtin_ctzl(side);
#pragma GCC unroll 4
    for (size_t round = 0; round < rounds; round++)
        for (size_t i = 0; i < side / 2; i++)
            interleave(lines[round % 2][i], lines[round % 2][side / 2 + i], bytes, &lines[1 - round % 2][2 * i]);
    for (size_t i = 0; i < side; i++)
        *(u8x16 *)(to + i * to_stride) = lines[rounds % 2][i];
}

static ALWAYS_INLINE void transpose_block_of(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                                             size_t bytes)
{
    for (size_t i = 0; i < SIDE; i += sizeof(u8x16) / bytes)
        for (size_t j = 0; j < SIDE; j += sizeof(u8x16) / bytes)
            transpose_square(to + j * to_stride + i * bytes, to_stride, from + i * from_stride + j * bytes, from_stride,
                             bytes);
}

static __attribute__((noinline)) void transpose_block(uint8_t *to, size_t to_stride, const uint8_t *from,
                                                      size_t from_stride, size_t bytes)
{
    if (bytes == 4)
        transpose_block_of(to, to_stride, from, from_stride, 4);
    else if (bytes == 2)
        transpose_block_of(to, to_stride, from, from_stride, 2);
    else
        transpose_block_of(to, to_stride, from, from_stride, 1);
}

static ALWAYS_INLINE void copy_block_of(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                                        size_t bytes)
{
    /* A product reads whole vectors soon after, and would wait for stores that are narrower. */
#pragma GCC unroll 16
    for (size_t i = 0; i < SIDE; i++, to += to_stride, from += from_stride) {
        if (bytes == 1)
            *(u8x16 *)to = *(const u8x16 *)from;
        for (size_t j = 0; j < SIDE * bytes / sizeof(u8x32); j++)
            ((u8x32 *)to)[j] = ((const u8x32 *)from)[j];
    }
}

static ALWAYS_INLINE void copy_block(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                                     union matrix_transfer transfer)
{
    if (transfer.is_column_major)
        transpose_block(to, to_stride, from, from_stride, transfer.component_bytes);
    else if (transfer.component_bytes == 4)
        copy_block_of(to, to_stride, from, from_stride, 4);
    else if (transfer.component_bytes == 2)
        copy_block_of(to, to_stride, from, from_stride, 2);
    else
        copy_block_of(to, to_stride, from, from_stride, 1);
}

/* Moves a block of which some part is out of bounds, one component at a time (Vulkan, "Robust Buffer Access"). */
static __attribute__((noinline)) void move_partly(uint8_t *block, uint8_t *memory, uint64_t start, uint64_t stride,
                                                  union matrix_transfer transfer, bool stores)
{
    size_t bytes = transfer.component_bytes;
    for (size_t line = 0; line < SIDE; line++) {
        for (size_t i = 0; i < SIDE; i++) {
            uint64_t offset = start + line * stride + i * bytes;
            uint8_t *component = block + (transfer.is_column_major ? i * SIDE + line : line * SIDE + i) * bytes;
            if (offset + bytes <= transfer.room)
                memcpy(stores ? memory + offset : component, stores ? component : memory + offset, bytes);
            else if (!stores)
                memset(component, 0, bytes);
        }
    }
}

/* Lines lie too far apart for the CPU to see a pattern in them. A prefetch out of bounds does no harm. */
static ALWAYS_INLINE void prefetch_next(const uint8_t *memory, uint64_t stride, union matrix_transfer transfer)
{
    uintptr_t line = (uintptr_t)memory + (transfer.next == MATRIX_NEXT_AFTER_LINES ? SIDE * stride : CACHE_LINE);
#pragma GCC unroll 16
    for (size_t i = 0; i < SIDE; i++, line += stride)
        __builtin_prefetch((const void *)line, 0, 2); /* NOLINT(performance-no-int-to-ptr) */
}

/* Moves the block that starts `start` bytes into the memory. */
static ALWAYS_INLINE void move_block(uint8_t *block, uint8_t *memory, uint64_t start, uint64_t stride,
                                     union matrix_transfer transfer, bool stores)
{
    size_t line_bytes = SIDE * transfer.component_bytes;
    if (start + (SIDE - 1) * stride + line_bytes > transfer.room)
        move_partly(block, memory, start, stride, transfer, stores);
    else if (stores)
        copy_block(memory + start, stride, block, line_bytes, transfer);
    else
        copy_block(block, line_bytes, memory + start, stride, transfer);
}

static __attribute__((noinline)) void move_blocks(uint8_t *block, uint8_t *memory, uint64_t stride,
                                                  union matrix_transfer transfer, bool stores)
{
    size_t line_bytes = SIDE * transfer.component_bytes;
    uint64_t down = transfer.is_column_major ? line_bytes : SIDE * stride;
    uint64_t across = transfer.is_column_major ? SIDE * stride : line_bytes;
    for (size_t row = 0; row < transfer.row_blocks; row++)
        for (size_t column = 0; column < transfer.column_blocks; column++, block += SIDE * line_bytes)
            move_block(block, memory, row * down + column * across, stride, transfer, stores);
}

static ALWAYS_INLINE void move(uint8_t *tile, uint8_t *memory, uint64_t stride, uint64_t word, bool stores)
{
    union matrix_transfer transfer = {.word = word};

    /* No room is larger than this, so a larger stride has the same effect, and could only make offsets wrap. */
    stride = MIN(stride, UINT32_MAX);
    if (transfer.row_blocks == 1 && transfer.column_blocks == 1)
        move_block(tile, memory, 0, stride, transfer, stores);
    else
        move_blocks(tile, memory, stride, transfer, stores);
}

void matrix_load(uint8_t *tile, uint8_t *memory, uint64_t stride, uint64_t transfer)
{
    move(tile, memory, stride, transfer, false);
    if ((union matrix_transfer){.word = transfer}.next != MATRIX_NEXT_UNKNOWN)
        prefetch_next(memory, stride, (union matrix_transfer){.word = transfer});
}

void matrix_store(uint8_t *tile, uint8_t *memory, uint64_t stride, uint64_t transfer)
{
    move(tile, memory, stride, transfer, true);
}
