/* Copies between images and buffers, which move bytes without looking at them. */
#include "image/split.h"
#include "util/holes.h"
#include "util/huge_pages.h"

struct byte_copy {
    uint8_t *target;
    const uint8_t *source;
    uint64_t size;
};

/* The offsets of both the job and the box are in blocks, not texels. */
static void copy_box(const void *job, const struct box *box)
{
    const struct transfer_copy *copy = job;
    VkOffset3D target_origin = box_translated_offset(box, copy->source_box.offset, copy->target_offset);
    size_t bytes = (size_t)box->extent.width * copy->source.format->block_bytes;
    uint32_t rows = box->extent.height;
    /* Rows without gaps on either side are one long row. */
    if (copy->source.row_pitch == bytes && copy->target.row_pitch == bytes) {
        bytes *= rows;
        rows = 1;
    }
    for (uint32_t slice = 0; slice < box->extent.depth; slice++) {
        for (uint32_t sample = 0; sample < MAX(copy->source.samples, 1); sample++) {
            const uint8_t *source = surface_block(&copy->source, box->offset, 0, slice, sample);
            uint8_t *target = surface_block(&copy->target, target_origin, 0, slice, sample);
            for (size_t row = 0; row < rows; row++)
                memcpy(target + row * copy->target.row_pitch, source + row * copy->source.row_pitch, bytes);
        }
    }
}

/* The same where a surface is tiled, or the target has holes. */
static void copy_sparse_box(const void *job, const struct box *box)
{
    const struct transfer_copy *copy = job;
    struct box target = {box_translated_offset(box, copy->source_box.offset, copy->target_offset), box->extent};
    for (uint32_t row = 0; row < box->extent.height * box->extent.depth; row++) {
        VkOffset3D from = box_row_start(box, row);
        VkOffset3D to = box_row_start(&target, row);
        for (uint32_t left = box->extent.width, run; left; left -= run, from.x += (int32_t)run, to.x += (int32_t)run) {
            run = surface_run_length(&copy->source, from.x, left);
            for (uint32_t sample = 0; sample < MAX(copy->source.samples, 1); sample++)
                surface_write_row(&copy->target, to, sample, run, surface_address(&copy->source, from, sample));
        }
    }
}

void transfer_copy(struct pool *pool, const struct transfer_copy *copy)
{
    struct transfer_copy job = *copy;
    job.source_box = transfer_box_in_blocks(copy->source.format, copy->source_box);
    job.target_offset = transfer_box_in_blocks(copy->target.format, (struct box){.offset = copy->target_offset}).offset;
    surface_expect_write(&job.target, (struct box){job.target_offset, job.source_box.extent});
    uint32_t blocks = TUNE_TRANSFER_TASK_BYTES / copy->source.format->block_bytes / MAX(copy->source.samples, 1);
    bool is_sparse =
        surface_is_tiled(&copy->source) || surface_is_tiled(&copy->target) || holes_may_lie_at(copy->target.texels);
    transfer_parallel_for(pool, job.source_box, blocks, blocks, is_sparse ? copy_sparse_box : copy_box, &job);
}

static void copy_bytes_task(void *context, uint32_t index, UNUSED unsigned thread)
{
    const struct byte_copy *copy = context;
    uint64_t start = (uint64_t)index * TUNE_TRANSFER_TASK_BYTES;
    holes_copy(copy->target + start, copy->source + start, MIN(copy->size - start, TUNE_TRANSFER_TASK_BYTES));
}

void transfer_copy_bytes(struct pool *pool, void *target, const void *source, uint64_t size)
{
    struct byte_copy copy = {target, source, size};
    huge_pages_expect_write(target, size);
    pool_run_apart(pool, (uint32_t)divide_up(size, TUNE_TRANSFER_TASK_BYTES), copy_bytes_task, &copy);
}
