/* Copies between images and buffers, which move bytes without looking at them. */
#include "image/split.h"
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

void transfer_copy(struct pool *pool, const struct transfer_copy *copy)
{
    struct transfer_copy job = *copy;
    job.source_box = transfer_box_in_blocks(copy->source.format, copy->source_box);
    job.target_offset = transfer_box_in_blocks(copy->target.format, (struct box){.offset = copy->target_offset}).offset;
    surface_expect_write(&job.target, (struct box){job.target_offset, job.source_box.extent});
    uint32_t blocks = TUNE_TRANSFER_TASK_BYTES / copy->source.format->block_bytes / MAX(copy->source.samples, 1);
    transfer_parallel_for(pool, job.source_box, blocks, blocks, copy_box, &job);
}

static void copy_bytes_task(void *context, uint32_t index, UNUSED unsigned thread)
{
    const struct byte_copy *copy = context;
    uint64_t start = (uint64_t)index * TUNE_TRANSFER_TASK_BYTES;
    memcpy(copy->target + start, copy->source + start, MIN(copy->size - start, TUNE_TRANSFER_TASK_BYTES));
}

void transfer_copy_bytes(struct pool *pool, void *target, const void *source, uint64_t size)
{
    struct byte_copy copy = {target, source, size};
    huge_pages_expect_write(target, size);
    pool_run_apart(pool, (uint32_t)divide_up(size, TUNE_TRANSFER_TASK_BYTES), copy_bytes_task, &copy);
}
