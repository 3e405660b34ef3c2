/* Depth bias (Vulkan, "Depth Bias Computation"), for a primitive in each lane. */
#pragma once

#include "raster/draw.h"
#include "simd/simd.h"

/* The minimum resolvable difference of the depth attachment, the spec's r. It scales the constant factor. */
struct bias_unit {
    float size;
    bool is_relative; /* `size` is multiplied by the power of two at or below the primitive's largest depth */
};

static inline struct bias_unit bias_unit_of(const struct depth_bias *bias, const struct format *depth)
{
    if (!depth || bias->representation == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT)
        return (struct bias_unit){1, false};
    /* One step of a 24-bit depth can be lost in a float's rounding. Unless the bias is exact, r may be two steps. */
    unsigned bits = bias->is_exact ? depth->channels[0].bits : MIN(depth->channels[0].bits, 23);
    if (depth->numeric != NUMERIC_SFLOAT)
        return (struct bias_unit){1.0F / (float)(1U << bits), false};
    bool forces_unorm = bias->representation == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT;
    return (struct bias_unit){forces_unorm ? 0x1p-24F : 0x1p-23F, !forces_unorm};
}

/* What to add to the depth of a polygon with this greatest slope and these depths at its corners. */
static ALWAYS_INLINE f32xN depth_bias_offset(const struct depth_bias *bias, const struct format *depth, f32xN max_slope,
                                             const f32xN *z, unsigned corner_count)
{
    struct bias_unit unit = bias_unit_of(bias, depth);
    f32xN constant = f32xN_all(bias->constant * unit.size);
    if (unit.is_relative) {
        /* Clearing a float's sign and mantissa leaves the power of two at or below it. */
        const int32_t exponent_bits = 0x7f800000;
        i32xN largest = {0};
        for (unsigned i = 0; i < corner_count; i++)
            largest = i32xN_max(largest, (i32xN)z[i] & exponent_bits);
        constant *= (f32xN)largest;
    }
    f32xN offset = max_slope * bias->slope + constant;
    return bias->clamp > 0   ? f32xN_min(offset, f32xN_all(bias->clamp))
           : bias->clamp < 0 ? f32xN_max(offset, f32xN_all(bias->clamp))
                             : offset;
}
