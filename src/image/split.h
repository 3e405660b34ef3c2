/* Splits a transfer into tasks for the thread pool. The split depends only on the transfer, never on the machine. */
#pragma once

#include "image/transfer.h"
#include "util/tuning.h"

typedef void transfer_task(const void *job, const struct box *box);

/*
 * Calls `task` on boxes that together make up `whole`. Each is at most `max_width` wide, and has a volume of about
 * `size`. The unit, texels or blocks, is the caller's choice.
 */
void transfer_parallel_for(struct pool *pool, struct box whole, uint32_t max_width, uint32_t size, transfer_task *task,
                           const void *job);

/* The blocks that cover a box of texels. */
struct box transfer_box_in_blocks(const struct format *format, struct box texels);

/* The source texels of a blit, and the one beyond its corners that a filter reaches. */
struct box transfer_blit_reach(const struct transfer_blit *blit);

/* Says that a box of blocks is about to be written, so that the memory that it fills can get huge pages. */
void surface_expect_write(const struct surface *surface, struct box blocks);

/* The block that is `row` rows and `slice` slices from `origin`, which is in blocks too. Not for tiled surfaces. */
static inline uint8_t *surface_block(const struct surface *surface, VkOffset3D origin, uint32_t row, uint32_t slice,
                                     uint32_t sample)
{
    return surface_row(surface, origin.y + row, origin.z + slice, sample) +
           (size_t)origin.x * surface->format->block_bytes;
}

/* The start of row number `index` of a box, whose rows are counted through all its slices. */
static inline VkOffset3D box_row_start(const struct box *box, uint32_t index)
{
    return (VkOffset3D){box->offset.x, box->offset.y + (int32_t)(index % box->extent.height),
                        box->offset.z + (int32_t)(index / box->extent.height)};
}

/* The offset that a box gets under the translation that takes `from` to `to`. */
static inline VkOffset3D box_translated_offset(const struct box *box, VkOffset3D from, VkOffset3D to)
{
    return (VkOffset3D){box->offset.x - from.x + to.x, box->offset.y - from.y + to.y, box->offset.z - from.z + to.z};
}
