/*
 * Where the texels of an image lie in memory. Each of these is contiguous, and is made of the next:
 *
 *     image > plane > mip level > slice > sample > row of blocks
 *
 * A partly resident image is tiled instead, so that a box of its texels fills each sparse block:
 *
 *     image > plane > mip level > slab of tiles > row of tiles > tile > slice > sample > row of blocks
 *
 * A tile is a sparse block of the standard shape, and a slab is as many slices as a tile is deep. Tiles are no wider or
 * higher than the level's size rounded up to a power of two. The levels in which that shrinks them are the mip tail,
 * which all layers share. So no tile lies across two sparse blocks.
 */
#pragma once

#include "image/format.h"

#define MAX_MIP_LEVELS 15

/* Sampling addresses an image with 32-bit offsets. */
#define MAX_IMAGE_BYTES (UINT64_C(1) << 32)

/* Vector code may read, never write, this far past the end of an image. Device memory is padded for it. */
#define OVERREAD_BYTES 256

/* log2 of a tile's size: in bytes of a row, in rows of blocks, and in slices. All zeros if the image is not tiled. */
struct tiling {
    uint8_t x_shift, y_shift, z_shift;
};

#define LEAST_TILE_X_SHIFT 4
#define MAX_TILED_BLOCK_BYTES 16 /* the largest that has a standard shape */

/* How far apart texel blocks lie in a tile: those of 3, 6 or 12 bytes are padded to a power of two. */
static inline uint32_t tiled_stride(uint32_t block_bytes)
{
    return block_bytes % 3 ? block_bytes : block_bytes / 3 * 4;
}

/*
 * One mip level of one plane. A slice is an array layer or a depth slice of a 3D image. If the surface is tiled, its
 * pitches lead to the next row of tiles, to the next slab, and to the next sample within a tile.
 */
struct surface {
    uint8_t *texels;
    const struct format *format;    /* single-plane */
    uint32_t width, height, slices; /* in texels, not blocks */
    uint32_t samples;
    uint32_t row_pitch; /* from one row of blocks to the next */
    struct tiling tiling;
    uint8_t first_slice;                /* within the slab that `texels` points at */
    uint64_t slice_pitch, sample_pitch; /* a slice holds a whole 2D picture for each sample */
};

struct level_layout {
    uint64_t offset; /* from the plane's start */
    uint64_t slice_pitch, sample_pitch;
    uint32_t row_pitch;
    uint32_t width, height, slices;
    struct tiling tiling;
};

/*
 * What sampling needs of each level, in columns, so that a permute can look up a level for each lane. It reads 16 words
 * from a view's first level on, and so runs into whatever follows.
 */
struct level_table {
    uint32_t offsets[MAX_MIP_LEVELS], row_pitches[MAX_MIP_LEVELS], slice_pitches[MAX_MIP_LEVELS];
};

/* Levels follow one another, each with all its slices. */
struct plane_layout {
    const struct format *format;
    uint64_t offset, size; /* offset: from the image's start, unless the image is disjoint */
    struct level_table table;
    struct level_layout levels[MAX_MIP_LEVELS];
    struct tiling sparse_block;
    uint8_t first_tail_level; /* of a tiled plane; the level count if it has no mip tail */
};

struct image_layout {
    const struct format *format;
    uint32_t level_count, samples, plane_count;
    uint64_t size;
    struct plane_layout planes[MAX_PLANES];
};

/* Whether such an image can be tiled, and so be partly resident. */
bool image_can_be_tiled(const struct format *format, VkImageType type, VkImageTiling tiling);

/* The size in texels of a sparse block of a plane (Vulkan, "Standard Sparse Image Block Shapes"). */
VkExtent3D image_sparse_block_extent(const struct format *plane_format, VkImageType type, uint32_t samples);

void image_layout_init(struct image_layout *layout, const VkImageCreateInfo *info);

/* One level of a plane with one sample, with all its slices. */
struct surface plane_surface_at(const struct plane_layout *plane, uint8_t *plane_start, uint32_t level);

/* One level of a plane whose memory is at `plane_start`, from `first_slice` to the last slice. */
struct surface image_surface(const struct image_layout *layout, unsigned plane, uint8_t *plane_start, uint32_t level,
                             uint32_t first_slice);

/* Leaves out the first `count` slices. */
void surface_skip_slices(struct surface *surface, uint32_t count);

static inline bool surface_is_tiled(const struct surface *surface)
{
    return surface->tiling.x_shift;
}

/* The address of a block of any surface. `at` is in blocks. texture_tiled_offset() is its twin in generated code. */
uint8_t *surface_address(const struct surface *surface, VkOffset3D at, uint32_t sample);

/* How many of `count` blocks of a row, from column `x` on, follow one another in memory. */
uint32_t surface_run_length(const struct surface *surface, int32_t x, uint32_t count);

/* These move `count` blocks of a row of any surface. Writes to holes vanish. */
void surface_read_row(const struct surface *surface, VkOffset3D at, uint32_t sample, uint32_t count, uint8_t *blocks);
void surface_write_row(const struct surface *surface, VkOffset3D at, uint32_t sample, uint32_t count,
                       const uint8_t *blocks);

/* The short way to a row of a surface that is not tiled. */
static inline uint8_t *surface_row(const struct surface *surface, uint32_t block_row, uint32_t slice, uint32_t sample)
{
    return surface->texels + slice * surface->slice_pitch + sample * surface->sample_pitch +
           (uint64_t)block_row * surface->row_pitch;
}
