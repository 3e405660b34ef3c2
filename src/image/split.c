/* Splits the box of a transfer into a grid of smaller boxes, with a task for each. */
#include "image/split.h"

#include "util/huge_pages.h"

struct grid {
    struct box whole;
    VkExtent3D step;
    uint32_t columns, rows;
    transfer_task *task;
    const void *job;
};

static void run_task(void *context, uint32_t index, UNUSED unsigned thread)
{
    const struct grid *grid = context;
    const struct box *whole = &grid->whole;
    uint32_t x = index % grid->columns * grid->step.width;
    uint32_t y = index / grid->columns % grid->rows * grid->step.height;
    uint32_t z = index / grid->columns / grid->rows * grid->step.depth;
    struct box box = {
        {whole->offset.x + (int32_t)x, whole->offset.y + (int32_t)y, whole->offset.z + (int32_t)z},
        {MIN(grid->step.width, whole->extent.width - x), MIN(grid->step.height, whole->extent.height - y),
         MIN(grid->step.depth, whole->extent.depth - z)},
    };
    grid->task(grid->job, &box);
}

void transfer_parallel_for(struct pool *pool, struct box whole, uint32_t max_width, uint32_t size, transfer_task *task,
                           const void *job)
{
    assert(max_width > 0);
    VkExtent3D extent = whole.extent;
    if (!extent.width || !extent.height || !extent.depth)
        return;

    struct grid grid = {.whole = whole, .task = task, .job = job};
    grid.step.width = MIN(extent.width, max_width);
    grid.step.height = CLAMP(size / grid.step.width, 1, extent.height);
    grid.step.depth = CLAMP(size / grid.step.width / grid.step.height, 1, extent.depth);
    grid.columns = (uint32_t)divide_up(extent.width, grid.step.width);
    grid.rows = (uint32_t)divide_up(extent.height, grid.step.height);
    uint32_t count = grid.columns * grid.rows * (uint32_t)divide_up(extent.depth, grid.step.depth);
    bool is_small = (uint64_t)extent.width * extent.height * extent.depth <= size;
    pool_run_apart(is_small ? NULL : pool, count, run_task, &grid);
}

struct box transfer_box_in_blocks(const struct format *format, struct box texels)
{
    struct box blocks = texels;
    blocks.offset.x /= format->block_width;
    blocks.offset.y /= format->block_height;
    blocks.extent.width = divide_up(texels.offset.x % format->block_width + texels.extent.width, format->block_width);
    blocks.extent.height =
        divide_up(texels.offset.y % format->block_height + texels.extent.height, format->block_height);
    return blocks;
}

static void reach_along(int32_t a, int32_t b, uint32_t size, int32_t *start, uint32_t *length)
{
    *start = CLAMP(MIN(a, b) - 1, 0, (int32_t)size - 1);
    *length = MIN(MAX(a, b) + 1, (int32_t)size) - *start;
}

struct box transfer_blit_reach(const struct transfer_blit *blit)
{
    const VkOffset3D *corners = blit->source_corners;
    struct box box;
    reach_along(corners[0].x, corners[1].x, blit->source.width, &box.offset.x, &box.extent.width);
    reach_along(corners[0].y, corners[1].y, blit->source.height, &box.offset.y, &box.extent.height);
    reach_along(corners[0].z, corners[1].z, blit->source.slices, &box.offset.z, &box.extent.depth);
    return box;
}

/* Rows with less than a page between them touch every page, and so do such slices. */
void surface_expect_write(const struct surface *surface, struct box blocks)
{
    VkExtent3D extent = blocks.extent;
    uint64_t row_bytes = (uint64_t)extent.width * surface->format->block_bytes;
    if (surface_is_tiled(surface) || !row_bytes || !extent.height || !extent.depth ||
        surface->row_pitch >= row_bytes + SMALL_PAGE_BYTES)
        return;
    uint64_t bytes = (uint64_t)(extent.height - 1) * surface->row_pitch + row_bytes;
    uint32_t samples = MAX(surface->samples, 1);
    if (surface->slice_pitch < (bytes + SMALL_PAGE_BYTES) * samples) {
        bytes += (extent.depth - 1) * surface->slice_pitch + (samples - 1) * surface->sample_pitch;
        extent.depth = samples = 1;
    }
    for (uint32_t slice = 0; bytes >= HUGE_PAGE_FILLING_BYTES && slice < extent.depth; slice++)
        for (uint32_t sample = 0; sample < samples; sample++)
            huge_pages_expect_write(surface_block(surface, blocks.offset, 0, slice, sample), bytes);
}
