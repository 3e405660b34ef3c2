/* A slow, plain rasterizer with the fixed-function rules of the Vulkan specification, to compare drivers with. */
#pragma once

#include "pixels.h"

/* No multiple of any tile or block size. */
#define CANVAS_WIDTH 251
#define CANVAS_HEIGHT 219
#define CANVAS_PIXELS (CANVAS_WIDTH * CANVAS_HEIGHT)

/* A power of two, so that positions reach the rasterizer exactly. */
#define VIEWPORT_SIZE 256

struct vertex {
    vec4 position; /* in clip space */
    vec4 color;
};

/* The fragment shaders that the model knows. */
#define SHADINGS(SHADING)                  \
    SHADING(SMOOTH, "smooth.frag")         \
    SHADING(FLAT, "flat.frag")             \
    SHADING(LINEAR, "linear.frag")         \
    SHADING(FRAG_COORD, "frag_coord.frag") \
    SHADING(FACING, "facing.frag")         \
    SHADING(SLOPES, "slopes.frag")         \
    SHADING(HOLES, "holes.frag")           \
    SHADING(ALPHA_DEPTH, "alpha_depth.frag")

enum shading {
#define SHADING(name, file) SHADING_##name,
    SHADINGS(SHADING)
#undef SHADING
};

struct model_sample {
    color color;
    double depth;
    bool depth_is_exact; /* not interpolated, so that a tie is a real one */
    bool is_open;        /* it depends on rounding that the specification leaves to the driver */
    uint8_t stencil;
};

struct model {
    uint32_t sample_count; /* 1 or 4 */
    bool clamps_colors;
    VkRect2D scissor;
    struct model_sample *samples;
};

static inline struct model_sample *model_pixel(const struct model *model, int x, int y)
{
    return &model->samples[(y * CANVAS_WIDTH + x) * model->sample_count];
}

/* Sets every sample in the area. */
void model_fill(struct model *model, VkRect2D area, const struct model_sample *value);

/* A triangle list. It is exact for vertices that lie on the subpixel grid and within the viewport. */
void model_draw(struct model *model, enum shading shading, const struct pipeline_info *state,
                const struct vertex *vertices, uint32_t count);

/* The mean colour of each pixel, as check_pixels() takes it. */
color *model_resolve(const struct model *model);
