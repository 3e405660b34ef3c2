/* Lays out an image's planes, levels, slices and rows in memory. */
#include "image/layout.h"

enum { NARROW_ROW_ALIGNMENT = 16, WIDE_ROW_BYTES = 256, ALIASING_PITCH = 1024 };

/* The pitch depends only on the row's size and the tiling, so that an image can alias one plane of another. */
static uint32_t padded_row_pitch(uint32_t row_bytes, VkImageTiling tiling)
{
    uint32_t pitch = (uint32_t)align_up(row_bytes, row_bytes < WIDE_ROW_BYTES ? NARROW_ROW_ALIGNMENT : CACHE_LINE);

    /* Rows that are a large power of two apart share a few cache sets, so a tile's rows would evict one another. */
    if (tiling == VK_IMAGE_TILING_OPTIMAL && pitch % ALIASING_PITCH == 0)
        pitch += CACHE_LINE;
    return pitch;
}

static uint32_t minify(uint32_t size, uint32_t level)
{
    return MAX(size >> level, 1);
}

static void add_plane(struct image_layout *layout, const VkImageCreateInfo *info, struct format_plane description)
{
    const struct format *format = format_get(description.format);
    assert(layout->plane_count < MAX_PLANES);
    struct plane_layout *plane = &layout->planes[layout->plane_count++];
    plane->format = format;
    plane->offset = layout->size;
    for (uint32_t i = 0; i < MIN(layout->level_count, MAX_MIP_LEVELS); i++) {
        struct level_layout *level = &plane->levels[i];
        level->width = (uint32_t)divide_up(minify(info->extent.width, i), 1U << description.width_shift);
        level->height = (uint32_t)divide_up(minify(info->extent.height, i), 1U << description.height_shift);
        level->slices = minify(info->extent.depth, i) * info->arrayLayers;

        uint32_t row_bytes = (uint32_t)divide_up(level->width, format->block_width) * format->block_bytes;
        level->row_pitch = padded_row_pitch(row_bytes, info->tiling);
        level->sample_pitch = level->row_pitch * divide_up(level->height, format->block_height);
        level->slice_pitch = level->sample_pitch * layout->samples;
        level->offset = plane->size;
        plane->table.offsets[i] = (uint32_t)level->offset;
        plane->table.row_pitches[i] = level->row_pitch;
        plane->table.slice_pitches[i] = (uint32_t)level->slice_pitch;
        plane->size += align_up(level->slice_pitch * level->slices, CACHE_LINE);
    }
    layout->size += plane->size;
}

void image_layout_init(struct image_layout *layout, const VkImageCreateInfo *info)
{
    const struct format *format = format_get(info->format);
    *layout = (struct image_layout){
        .format = format,
        .level_count = info->mipLevels,
        .samples = MAX(info->samples, 1),
    };
    for (unsigned i = 0; i < format->plane_count; i++)
        add_plane(layout, info, format->planes[i]);
}

struct surface plane_surface_at(const struct plane_layout *plane, uint8_t *plane_start, uint32_t level)
{
    const struct level_layout *mip = &plane->levels[level];
    return (struct surface){
        .texels = plane_start + mip->offset,
        .format = plane->format,
        .width = mip->width,
        .height = mip->height,
        .slices = mip->slices,
        .samples = 1,
        .row_pitch = mip->row_pitch,
        .slice_pitch = mip->slice_pitch,
        .sample_pitch = mip->sample_pitch,
    };
}

struct surface image_surface(const struct image_layout *layout, unsigned plane, uint8_t *plane_start, uint32_t level,
                             uint32_t first_slice)
{
    struct surface surface = plane_surface_at(&layout->planes[plane], plane_start, level);
    surface.texels += first_slice * surface.slice_pitch;
    surface.slices -= first_slice;
    surface.samples = layout->samples;
    return surface;
}
