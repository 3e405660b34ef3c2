/* The transform from clip space to the framebuffer (Vulkan, "Controlling the Viewport"), and the guard band. */
#pragma once

#include <math.h>

#include "raster/bins.h"

/*
 * The guard band, in pixels. It keeps screen coordinates within 2^15 pixels of one another, so an edge function steps
 * by less than 2^23 a pixel along each axis, and changes by less than 2^30 across a tile. Primitives are clipped a
 * little inside that range, to leave room for wide points and lines.
 */
#define GUARD_LOW (-8192 + MAX_POINT_SIZE)
#define GUARD_HIGH (24576 - MAX_POINT_SIZE)
#define SUBPIXELS (1 << SUBPIXEL_BITS)

struct projection {
    float scale[3], offset[3]; /* x and y in subpixels */
    float near;                /* the near plane is at z = near * w */
    bool clips_depth;
    struct box2d pixels;     /* the intersection of the scissor, the viewport and the render area */
    int32_t sample_reach[2]; /* the lowest and highest offset of a sample within its pixel, in subpixels */
};

/* The pixels whose centres lie between two coordinates. */
static inline void pixels_between(float a, float b, int32_t *first, int32_t *last)
{
    *first = (int32_t)ceilf(CLAMP(MIN(a, b), -1, MAX_FRAMEBUFFER_SIZE + 1) - 0.5F);
    *last = (int32_t)ceilf(CLAMP(MAX(a, b), -1, MAX_FRAMEBUFFER_SIZE + 1) - 0.5F) - 1;
}

static inline struct projection projection_for(const struct raster_state *state, unsigned index, struct box2d area)
{
    const VkViewport *v = &state->viewports[index].viewport;
    float depth = v->maxDepth - v->minDepth;
    struct projection projection = {
        .scale = {v->width * (SUBPIXELS / 2.0F), v->height * (SUBPIXELS / 2.0F),
                  state->depth_from_minus_one ? depth / 2 : depth},
        .offset = {(v->x + v->width / 2) * SUBPIXELS, (v->y + v->height / 2) * SUBPIXELS,
                   state->depth_from_minus_one ? (v->minDepth + v->maxDepth) / 2 : v->minDepth},
        .near = state->depth_from_minus_one ? -1 : 0,
        .clips_depth = state->clips_depth,
        .sample_reach = {state->samples > 1 ? 0 : SUBPIXELS / 2, state->samples > 1 ? SUBPIXELS - 1 : SUBPIXELS / 2},
    };
    struct box2d inside;
    pixels_between(v->x, v->x + v->width, &inside.x0, &inside.x1);
    pixels_between(v->y, v->y + v->height, &inside.y0, &inside.y1);
    projection.pixels = box_overlap(box_overlap(inside, area), box_of_rect(state->viewports[index].scissor));
    return projection;
}
