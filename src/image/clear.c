/* Clears images and fills buffers, by repeating a pattern of bytes. */
#include "image/split.h"
#include "simd/simd.h"
#include "util/holes.h"
#include "util/huge_pages.h"

/* A texel, repeated. Every texel size divides 96 bytes, so three vectors hold a whole number of texels. */
struct pattern {
    u8x32 vectors[3];
    bool is_one_byte; /* all its bytes are equal, so memset() can write it */
};

struct clear_job {
    const struct surface *target;
    struct pattern pattern;
};

struct word_fill {
    uint8_t *target;
    uint64_t size;
    struct pattern pattern;
};

static struct pattern pattern_of(const void *texel, size_t bytes)
{
    struct pattern pattern;
    uint8_t *start = (uint8_t *)pattern.vectors;
    assert(sizeof pattern.vectors % bytes == 0);
    for (size_t offset = 0; offset < sizeof pattern.vectors; offset += bytes)
        memcpy(start + offset, texel, bytes);
    pattern.is_one_byte = memcmp(start, start + 1, bytes) == 0;
    return pattern;
}

static void fill(uint8_t *target, size_t size, const struct pattern *pattern)
{
    u8x32 first = pattern->vectors[0];
    u8x32 second = pattern->vectors[1];
    u8x32 third = pattern->vectors[2];
    if (pattern->is_one_byte) {
        memset(target, first[0], size);
        return;
    }
    u8x32 *vectors = (u8x32 *)target;
    for (; size >= sizeof pattern->vectors; size -= sizeof pattern->vectors) {
        *vectors++ = first;
        *vectors++ = second;
        *vectors++ = third;
    }
    memcpy(vectors, pattern->vectors, size);
}

static void clear_box(const void *job, const struct box *box)
{
    const struct clear_job *clear = job;
    size_t bytes = (size_t)box->extent.width * clear->target->format->block_bytes;
    for (uint32_t slice = 0; slice < box->extent.depth; slice++) {
        for (uint32_t sample = 0; sample < MAX(clear->target->samples, 1); sample++) {
            for (uint32_t row = 0; row < box->extent.height; row++)
                fill(surface_block(clear->target, box->offset, row, slice, sample), bytes, &clear->pattern);
        }
    }
}

/* A run lies within a tile, and so within one sparse block. */
static void clear_tiled_box(const void *job, const struct box *box)
{
    const struct clear_job *clear = job;
    const struct surface *target = clear->target;
    for (uint32_t row = 0; row < box->extent.height * box->extent.depth; row++) {
        VkOffset3D at = box_row_start(box, row);
        for (uint32_t left = box->extent.width, run; left; left -= run, at.x += (int32_t)run) {
            run = surface_run_length(target, at.x, left);
            for (uint32_t sample = 0; sample < target->samples; sample++) {
                uint8_t *start = surface_address(target, at, sample);
                if (!holes_contain(start))
                    fill(start, (size_t)run * target->format->block_bytes, &clear->pattern);
            }
        }
    }
}

void transfer_clear(struct pool *pool, const struct transfer_clear *clear)
{
    const struct format *format = clear->target.format;
    struct clear_job job = {&clear->target, pattern_of(clear->texel, format->block_bytes)};
    uint32_t blocks = TUNE_TRANSFER_TASK_BYTES / format->block_bytes / MAX(clear->target.samples, 1);
    struct box whole = transfer_box_in_blocks(format, clear->box);
    surface_expect_write(&clear->target, whole);
    transfer_parallel_for(pool, whole, blocks, blocks, surface_is_tiled(&clear->target) ? clear_tiled_box : clear_box,
                          &job);
}

static void fill_words_task(void *context, uint32_t index, UNUSED unsigned thread)
{
    const struct word_fill *job = context;
    uint64_t start = (uint64_t)index * TUNE_TRANSFER_TASK_BYTES;
    uint8_t *at = job->target + start;
    bool may_have_holes = holes_may_lie_at(at);
    for (size_t left = MIN(job->size - start, TUNE_TRANSFER_TASK_BYTES), part; left; left -= part, at += part) {
        part = may_have_holes ? holes_bytes_in_block(at, left) : left;
        if (!may_have_holes || !holes_contain(at))
            fill(at, part, &job->pattern);
    }
}

void transfer_fill_words(struct pool *pool, void *target, uint32_t word, uint64_t size)
{
    struct word_fill job = {target, size, pattern_of(&word, sizeof word)};
    huge_pages_expect_write(target, size);
    pool_run_apart(pool, (uint32_t)divide_up(size, TUNE_TRANSFER_TASK_BYTES), fill_words_task, &job);
}
