#include "image/split.h"

struct byte_copy {
    uint8_t *target;
    const uint8_t *source;
    uint64_t size;
};

/* The job's offsets count blocks. */
static void copy_piece(const void *job, const struct box *piece)
{
    const struct transfer_copy *copy = job;
    VkOffset3D target_origin = piece_moved(piece, copy->source_box.offset, copy->target_offset);
    size_t bytes = (size_t)piece->extent.width * copy->source.format->block_bytes;
    uint32_t rows = piece->extent.height;
    if (copy->source.row_pitch == bytes && copy->target.row_pitch == bytes) {
        bytes *= rows;
        rows = 1;
    }
    for (uint32_t slice = 0; slice < piece->extent.depth; slice++) {
        for (uint32_t sample = 0; sample < MAX(copy->source.samples, 1); sample++) {
            const uint8_t *source = surface_block(&copy->source, piece->offset, 0, slice, sample);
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
    uint32_t blocks = TUNE_TRANSFER_TASK_BYTES / copy->source.format->block_bytes / MAX(copy->source.samples, 1);
    transfer_parallel_for(pool, job.source_box, blocks, blocks, copy_piece, &job);
}

static void copy_byte_piece(void *context, uint32_t index, UNUSED unsigned thread)
{
    const struct byte_copy *copy = context;
    uint64_t start = (uint64_t)index * TUNE_TRANSFER_TASK_BYTES;
    memcpy(copy->target + start, copy->source + start, MIN(copy->size - start, TUNE_TRANSFER_TASK_BYTES));
}

void transfer_copy_bytes(struct pool *pool, void *target, const void *source, uint64_t size)
{
    struct byte_copy copy = {target, source, size};
    pool_run_apart(pool, (uint32_t)divide_up(size, TUNE_TRANSFER_TASK_BYTES), copy_byte_piece, &copy);
}
