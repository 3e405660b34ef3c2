/* The texels that one filter reads within one level. */
#pragma once

#include "lower/texture/sampling.h"

#define MAX_CORNERS 8

/* The texels on either side of a coordinate. Under a nearest filter they are the same one. */
struct span {
    ir_value index[2];
    ir_value inside[2]; /* false where the border shows */
    ir_value weight;    /* of the second, in 1/ONE_TEXEL */
    bool is_pair;       /* the second texel may be loaded from right after the first */
};

struct taps {
    const struct image_access *a;
    const struct footprint *footprint;
    const struct level *level;
    struct span spans[3];
    bool filters; /* some lane may mix texels */
};

struct taps taps_find(const struct image_access *a, const struct footprint *footprint, const struct level *level);

/* Whether any lane gives a weight to the second texel on one of the axes in the mask. */
ir_value taps_any_weight(const struct taps *taps, unsigned axes);

/* Whether neighbours along x are small enough to be loaded at once. */
bool taps_come_in_pairs(const struct taps *taps);

/* Loads `count` corners from `first` on. Bit n of a corner's number picks the first or the second index on axis n. */
void taps_load(const struct taps *taps, unsigned first, unsigned count, struct words *corners);

/* A seamless cube ignores the sampler's address modes (Vulkan, "Cube Map Edge Handling"). */
VkSamplerAddressMode taps_address_mode(const struct image_access *a, unsigned axis);
