/*
 * What a primitive covers under Vulkan, "Conservative Rasterization". Triangles that share an edge would cover the
 * pixels along it twice, or not at all. So a point, a line or a clipped polygon stays whole: it is binned as one
 * triangle, which only serves interpolation, and its outline follows the three records of that.
 */
#pragma once

#include "raster/bins.h"

/* Snapping moves a vertex by up to half a subpixel, so overestimation reaches this many subpixels further. */
#define SNAPPING_MARGIN 1

/* The primitive lies where a * x + b * y >= least, with x and y in subpixels. */
struct outline_edge {
    int32_t a, b;
    int64_t least;
};

struct outline {
    _Alignas(16) struct box2d pixels; /* those that may be covered, within the scissor */
    uint32_t edge_count;
    _Alignas(16) struct outline_edge edges[];
};

/* How far from a pixel's centre, in subpixels along each axis, a primitive still touches the pixel. */
static inline int32_t outline_reach(const struct raster_state *state)
{
    return (1 << SUBPIXEL_BITS) / 2 + SNAPPING_MARGIN + state->overestimation;
}

static inline const struct outline *outline_of(const struct bins *bins, const struct bin_entry *entry)
{
    return bins_at(bins, entry->vertices[2] + (entry->vertices[2] - entry->vertices[1]));
}
