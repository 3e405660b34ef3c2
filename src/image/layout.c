/* Lays out an image's planes, levels, slices and rows in memory. */
#include "image/layout.h"

#include "util/holes.h"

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

bool image_can_be_tiled(const struct format *format, VkImageType type, VkImageTiling tiling)
{
    return format->aspects && format->block_bytes <= MAX_TILED_BLOCK_BYTES && type != VK_IMAGE_TYPE_1D &&
           tiling == VK_IMAGE_TILING_OPTIMAL;
}

/*
 * The standard shapes are as near to a square or a cube as can be, with x the longest and z the shortest side. Each
 * doubling of the samples then halves x and y in turn.
 */
static struct tiling standard_shape(const struct format *format, VkImageType type, uint32_t samples)
{
    unsigned size = __builtin_ctz(tiled_stride(format->block_bytes));
    unsigned halvings = __builtin_ctz(samples);
    unsigned axes = type == VK_IMAGE_TYPE_3D ? 3 : 2;
    unsigned blocks = SPARSE_BLOCK_SHIFT - size;
    return (struct tiling){size + (blocks + axes - 1) / axes - (halvings + 1) / 2,
                           (blocks + axes - 2) / axes - halvings / 2, axes == 3 ? blocks / 3 : 0};
}

VkExtent3D image_sparse_block_extent(const struct format *plane_format, VkImageType type, uint32_t samples)
{
    struct tiling shape = standard_shape(plane_format, type, samples);
    return (VkExtent3D){((uint32_t)plane_format->block_width << shape.x_shift) /
                            tiled_stride(plane_format->block_bytes),
                        (uint32_t)plane_format->block_height << shape.y_shift, 1U << shape.z_shift};
}

static unsigned log2_rounded_up(uint32_t value)
{
    return value > 1 ? 32 - __builtin_clz(value - 1) : 0;
}

static void tile_level(struct plane_layout *plane, uint32_t number, uint32_t samples)
{
    struct level_layout *level = &plane->levels[number];
    const struct format *format = plane->format;
    uint32_t row_bytes = divide_up(level->width, format->block_width) * tiled_stride(format->block_bytes);
    uint32_t rows = divide_up(level->height, format->block_height);
    struct tiling block = plane->sparse_block;
    struct tiling tile = {CLAMP(log2_rounded_up(row_bytes), LEAST_TILE_X_SHIFT, block.x_shift),
                          MIN(log2_rounded_up(rows), block.y_shift), block.z_shift};
    level->tiling = tile;
    level->sample_pitch = UINT64_C(1) << (tile.x_shift + tile.y_shift);
    level->row_pitch = divide_up(row_bytes, 1U << tile.x_shift) * (level->sample_pitch * samples << tile.z_shift);
    level->slice_pitch = divide_up(rows, 1U << tile.y_shift) * level->row_pitch;
    if (tile.x_shift == block.x_shift && tile.y_shift == block.y_shift)
        plane->first_tail_level = number + 1;
}

static void add_plane(struct image_layout *layout, const VkImageCreateInfo *info, struct format_plane description)
{
    const struct format *format = format_get(description.format);
    assert(layout->plane_count < MAX_PLANES);
    struct plane_layout *plane = &layout->planes[layout->plane_count++];
    plane->format = format;
    plane->offset = layout->size;
    bool is_tiled = info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
    if (is_tiled)
        plane->sparse_block = standard_shape(format, info->imageType, layout->samples);
    for (uint32_t i = 0; i < MIN(layout->level_count, MAX_MIP_LEVELS); i++) {
        struct level_layout *level = &plane->levels[i];
        level->width = (uint32_t)divide_up(minify(info->extent.width, i), 1U << description.width_shift);
        level->height = (uint32_t)divide_up(minify(info->extent.height, i), 1U << description.height_shift);
        level->slices = minify(info->extent.depth, i) * info->arrayLayers;

        if (is_tiled) {
            tile_level(plane, i, layout->samples);
        } else {
            uint32_t row_bytes = (uint32_t)divide_up(level->width, format->block_width) * format->block_bytes;
            level->row_pitch = padded_row_pitch(row_bytes, info->tiling);
            level->sample_pitch = level->row_pitch * divide_up(level->height, format->block_height);
            level->slice_pitch = level->sample_pitch * layout->samples;
        }
        level->offset = plane->size;
        plane->table.offsets[i] = (uint32_t)level->offset;
        plane->table.row_pitches[i] = level->row_pitch;
        plane->table.slice_pitches[i] = (uint32_t)level->slice_pitch;
        plane->size += align_up(level->slice_pitch * divide_up(level->slices, 1U << level->tiling.z_shift), CACHE_LINE);
    }
    plane->size = align_up(plane->size, is_tiled ? SPARSE_BLOCK_BYTES : 1);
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
        .tiling = mip->tiling,
        .slice_pitch = mip->slice_pitch,
        .sample_pitch = mip->sample_pitch,
    };
}

struct surface image_surface(const struct image_layout *layout, unsigned plane, uint8_t *plane_start, uint32_t level,
                             uint32_t first_slice)
{
    struct surface surface = plane_surface_at(&layout->planes[plane], plane_start, level);
    surface_skip_slices(&surface, first_slice);
    surface.samples = layout->samples;
    return surface;
}

void surface_skip_slices(struct surface *surface, uint32_t count)
{
    uint32_t slice = surface->first_slice + count;
    surface->texels += (slice >> surface->tiling.z_shift) * surface->slice_pitch;
    surface->first_slice = slice & low_bits(surface->tiling.z_shift);
    surface->slices -= count;
}

uint8_t *surface_address(const struct surface *surface, VkOffset3D at, uint32_t sample)
{
    if (!surface_is_tiled(surface))
        return surface_row(surface, at.y, at.z, sample) + (uint64_t)at.x * surface->format->block_bytes;
    uint64_t x = (uint64_t)at.x * tiled_stride(surface->format->block_bytes);
    struct tiling tile = surface->tiling;
    uint64_t y = at.y;
    uint64_t z = at.z + surface->first_slice;
    uint64_t picture = ((x >> tile.x_shift << tile.z_shift) + (z & low_bits(tile.z_shift))) * surface->samples + sample;
    return surface->texels + (z >> tile.z_shift) * surface->slice_pitch + (y >> tile.y_shift) * surface->row_pitch +
           picture * surface->sample_pitch + ((y & low_bits(tile.y_shift)) << tile.x_shift) +
           (x & low_bits(tile.x_shift));
}

uint32_t surface_run_length(const struct surface *surface, int32_t x, uint32_t count)
{
    if (!surface_is_tiled(surface))
        return count;
    uint32_t bytes = surface->format->block_bytes;
    uint32_t width = is_power_of_two(bytes) ? (1U << surface->tiling.x_shift) / bytes : 1;
    return MIN(count, width - x % width);
}

void surface_read_row(const struct surface *surface, VkOffset3D at, uint32_t sample, uint32_t count, uint8_t *blocks)
{
    size_t bytes = surface->format->block_bytes;
    for (uint32_t done = 0, run; done < count; done += run, at.x += (int32_t)run) {
        run = surface_run_length(surface, at.x, count - done);
        memcpy(blocks + done * bytes, surface_address(surface, at, sample), run * bytes);
    }
}

void surface_write_row(const struct surface *surface, VkOffset3D at, uint32_t sample, uint32_t count,
                       const uint8_t *blocks)
{
    size_t bytes = surface->format->block_bytes;
    for (uint32_t done = 0, run; done < count; done += run, at.x += (int32_t)run) {
        run = surface_run_length(surface, at.x, count - done);
        holes_copy(surface_address(surface, at, sample), blocks + done * bytes, run * bytes);
    }
}
