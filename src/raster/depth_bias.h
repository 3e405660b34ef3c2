/* The smallest depth difference that an attachment can tell, which a depth bias's constant factor counts in. */
#pragma once

#include "raster/draw.h"

struct bias_unit {
    float size;
    bool is_relative; /* to the power of two at or below the primitive's largest depth */
};

static inline struct bias_unit bias_unit_of(const struct depth_bias *bias, const struct format *depth)
{
    if (!depth || bias->representation == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT)
        return (struct bias_unit){1, false};
    /* A float's rounding can swallow one step of 24 bits. The spec allows two, unless the bias is to be exact. */
    unsigned bits = bias->is_exact ? depth->channels[0].bits : MIN(depth->channels[0].bits, 23);
    if (depth->numeric != NUMERIC_SFLOAT)
        return (struct bias_unit){1.0F / (float)(1U << bits), false};
    bool forces_unorm = bias->representation == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT;
    return (struct bias_unit){forces_unorm ? 0x1p-24F : 0x1p-23F, !forces_unorm};
}

#define FLOAT_EXPONENT_BITS 0x7f800000
