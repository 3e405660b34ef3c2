/*
 * Vulkan, "Fragment Shading Rates". A rate is encoded as in SPIR-V: log2 of the width << 2 | log2 of the height.
 *
 * A coarse program gets quads of 2 x 2 fragments, which are aligned to their size. A quad's place is that of its first
 * pixel, and `sample_coverage` has a mask for each fragment, by the coverage index of Vulkan, "Multisampling".
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "util/macros.h"

#define MAX_FRAGMENT_SIZE 4
#define MAX_FRAGMENT_COVERAGE 16 /* the samples of all its pixels */
#define MAX_COARSE_SAMPLES 4
#define MAX_FRAGMENT_ASPECT_RATIO 2
#define COARSEST_SHADING_RATE (2 << 2 | 2)

/* The pixels along a side of an attachment's texel. The smallest holds the largest quad, so a quad has one rate. */
#define MIN_RATE_TEXEL_SIZE (2 * MAX_FRAGMENT_SIZE)
#define MAX_RATE_TEXEL_SIZE 32

struct shading_rate_state {
    uint8_t rate;
    uint8_t combiners[2]; /* VkFragmentShadingRateCombinerOpKHR */
};

static inline unsigned shading_rate_of(unsigned x_shift, unsigned y_shift)
{
    return MIN(x_shift, 3) << 2 | MIN(y_shift, 3);
}

/* Log2 of a fragment's width (axis 0) or height. */
static inline unsigned shading_rate_shift(unsigned rate, unsigned axis)
{
    return (axis ? rate : rate >> 2) & 3;
}

/* The largest offered rate that fits in this one. Between a wide and a tall one, it is the wide one. */
static inline unsigned shading_rate_clamp(unsigned rate, unsigned samples)
{
    if (samples > MAX_COARSE_SAMPLES)
        return 0;
    unsigned width = MIN(1U << shading_rate_shift(rate, 0), MAX_FRAGMENT_SIZE);
    unsigned height = MIN(1U << shading_rate_shift(rate, 1), MAX_FRAGMENT_SIZE);
    width = MIN(width, height * MAX_FRAGMENT_ASPECT_RATIO);
    height = MIN(height, width * MAX_FRAGMENT_ASPECT_RATIO);
    while (width * height * samples > MAX_FRAGMENT_COVERAGE)
        *(width > height ? &width : &height) /= 2;
    return shading_rate_of(__builtin_ctz(width), __builtin_ctz(height));
}

static inline unsigned shading_rate_combine_shifts(VkFragmentShadingRateCombinerOpKHR op, unsigned a, unsigned b)
{
    switch (op) {
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR: return b;
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR: return MIN(a, b);
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR: return MAX(a, b);
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MUL_KHR: return a + b;
    default: return a;
    }
}

/* Vulkan, "Combining the Fragment Shading Rates". All inputs are clamped, and so is each result. */
static inline unsigned shading_rate_combine(struct shading_rate_state state, unsigned samples, unsigned primitive,
                                            unsigned attachment)
{
    unsigned rate = shading_rate_clamp(state.rate, samples);
    for (unsigned i = 0; i < 2; i++) {
        unsigned other = shading_rate_clamp(i ? attachment : primitive, samples);
        unsigned shifts[2];
        for (unsigned axis = 0; axis < 2; axis++)
            shifts[axis] = shading_rate_combine_shifts(state.combiners[i], shading_rate_shift(rate, axis),
                                                       shading_rate_shift(other, axis));
        rate = shading_rate_clamp(shading_rate_of(shifts[0], shifts[1]), samples);
    }
    return rate;
}
