/* Blits from and to tiled surfaces. Filters want whole rows, so such a surface is staged in a copy that has them. */
#include <stdlib.h>

#include "image/split.h"
#include "os/pages.h"

/* Replaces a tiled surface with a blank one of the same size. Only the part that is then written takes memory. */
static bool stage(struct surface *surface, struct pages *pages)
{
    if (!surface_is_tiled(surface))
        return true;
    const struct format *format = surface->format;
    surface->tiling = (struct tiling){0};
    surface->first_slice = 0;
    surface->row_pitch = align_up(divide_up(surface->width, format->block_width) * format->block_bytes, CACHE_LINE);
    surface->sample_pitch = surface->row_pitch * divide_up(surface->height, format->block_height);
    surface->slice_pitch = surface->sample_pitch * surface->samples;
    bool has_memory = pages_reserve(pages, surface->slice_pitch * surface->slices + OVERREAD_BYTES);
    surface->texels = pages->bytes;
    return has_memory;
}

static struct box box_between(const VkOffset3D corners[2])
{
    VkOffset3D a = corners[0];
    VkOffset3D b = corners[1];
    return (struct box){{MIN(a.x, b.x), MIN(a.y, b.y), MIN(a.z, b.z)},
                        {abs(a.x - b.x), abs(a.y - b.y), abs(a.z - b.z)}};
}

static bool blit_through(struct pool *pool, const struct transfer_blit *blit, const struct transfer_blit *staged)
{
    if (surface_is_tiled(&blit->source)) {
        struct box read = transfer_blit_reach(blit);
        transfer_copy(pool, &(struct transfer_copy){blit->source, staged->source, read, read.offset});
    }
    if (staged->source.format->encoding != ENCODING_COMPRESSED)
        transfer_blit(pool, staged);
    else if (!transfer_blit_compressed(pool, staged))
        return false;
    if (surface_is_tiled(&blit->target)) {
        struct box written = box_between(blit->target_corners);
        transfer_copy(pool, &(struct transfer_copy){staged->target, blit->target, written, written.offset});
    }
    return true;
}

bool transfer_blit_staged(struct pool *pool, const struct transfer_blit *blit)
{
    struct transfer_blit staged = *blit;
    struct pages source = {0};
    struct pages target = {0};
    bool is_done =
        stage(&staged.source, &source) && stage(&staged.target, &target) && blit_through(pool, blit, &staged);
    pages_free(&source);
    pages_free(&target);
    return is_done;
}
