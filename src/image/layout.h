/*
 * Where the texels of an image lie in memory. Each of these is contiguous, and is made of the next:
 *
 *     image > plane > mip level > slice > sample > row of blocks
 */
#pragma once

#include "image/format.h"

#define MAX_MIP_LEVELS 15

/* Sampling addresses an image with 32-bit offsets. */
#define MAX_IMAGE_BYTES (UINT64_C(1) << 32)

/* Vector code may read, never write, this far past the end of an image. Device memory is padded for it. */
#define OVERREAD_BYTES 256

/* One mip level of one plane. Rows are linear; a slice is an array layer or a depth slice of a 3D image. */
struct surface {
    uint8_t *texels;
    const struct format *format;    /* single-plane */
    uint32_t width, height, slices; /* in texels, not blocks */
    uint32_t samples;
    uint32_t row_pitch;                 /* from one row of blocks to the next */
    uint64_t slice_pitch, sample_pitch; /* a slice holds a whole 2D picture for each sample */
};

struct level_layout {
    uint64_t offset; /* from the plane's start */
    uint64_t slice_pitch, sample_pitch;
    uint32_t row_pitch;
    uint32_t width, height, slices;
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
};

struct image_layout {
    const struct format *format;
    uint32_t level_count, samples, plane_count;
    uint64_t size;
    struct plane_layout planes[MAX_PLANES];
};

void image_layout_init(struct image_layout *layout, const VkImageCreateInfo *info);

/* One level of a plane with one sample, with all its slices. */
struct surface plane_surface_at(const struct plane_layout *plane, uint8_t *plane_start, uint32_t level);

/* One level of a plane whose memory is at `plane_start`, from `first_slice` to the last slice. */
struct surface image_surface(const struct image_layout *layout, unsigned plane, uint8_t *plane_start, uint32_t level,
                             uint32_t first_slice);

static inline uint8_t *surface_row(const struct surface *surface, uint32_t block_row, uint32_t slice, uint32_t sample)
{
    return surface->texels + slice * surface->slice_pitch + sample * surface->sample_pitch +
           (uint64_t)block_row * surface->row_pitch;
}
