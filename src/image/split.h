/* Cuts a transfer into pieces for the pool. The cuts depend on the job alone, never on the machine. */
#pragma once

#include "image/transfer.h"
#include "util/tuning.h"

typedef void transfer_task(const void *job, const struct box *piece);

/* Pieces are at most `max_width` wide and hold about `size` of whatever `whole` counts. */
void transfer_parallel_for(struct pool *pool, struct box whole, uint32_t max_width, uint32_t size, transfer_task *task,
                           const void *job);

/* The blocks that cover a box of texels. */
struct box transfer_box_in_blocks(const struct format *format, struct box texels);

/* `origin` and the steps from it count blocks. */
static inline uint8_t *surface_block(const struct surface *surface, VkOffset3D origin, uint32_t row, uint32_t slice,
                                     uint32_t sample)
{
    return surface_row(surface, origin.y + row, origin.z + slice, sample) +
           (size_t)origin.x * surface->format->block_bytes;
}

/* Where a piece of the box at `from` starts in the box at `to`. */
static inline VkOffset3D piece_moved(const struct box *piece, VkOffset3D from, VkOffset3D to)
{
    return (VkOffset3D){piece->offset.x - from.x + to.x, piece->offset.y - from.y + to.y,
                        piece->offset.z - from.z + to.z};
}
