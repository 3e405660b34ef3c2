/* The spec's chapter "Sampling", step by step in double precision. */
#pragma once

#include "shaders/lookups.inc"
#include "texels.h"

#define MAX_LEVELS 4

/* How a texture is viewed and sampled. Zeros give a plain view, nearest filtering and repeat. */
struct sampling {
    VkImageViewType type;
    uint32_t operation;
    VkFormat format; /* RGBA8 if undefined */
    VkFilter filter;
    bool magnifies_otherwise; /* with the other filter */
    VkSamplerMipmapMode mipmap;
    VkSamplerAddressMode address[3];
    VkBorderColor border;
    VkSamplerReductionMode reduction;
    bool compares;
    VkCompareOp compare;
    float bias, view_min_lod;
    bool unnormalized, non_seamless;
    VkComponentMapping swizzle;
    uint32_t base_level, base_layer;
    bool views_a_slice; /* of a 3D image, as a 2D one */
};

struct texture {
    const struct texel_format *format;
    VkExtent3D extent;
    uint32_t levels, layers;
    uint8_t *texels[MAX_LEVELS]; /* with the slices or layers in turn */
};

/* As in lookups.comp. A fetch finds whole numbers in `position`, `layer` and `lod`. */
struct lookup {
    float position[3], layer;
    float dx[3], lod;
    float dy[3], min_lod;
    int32_t offset[2];
    float reference, q;
};

extern const float custom_float_border[4];
extern const int32_t custom_integer_border[4];

bool is_cube(const struct sampling *sampling);
uint32_t axis_count(const struct sampling *sampling);
uint32_t level_size(const struct texture *texture, uint32_t level, uint32_t axis);

/* The direction in which a point (s, t) of a cube's face lies. */
void cube_direction(uint32_t face, double s, double t, double direction[3]);

void expected_lookup(const struct sampling *sampling, const struct texture *texture, const struct lookup *lookup,
                     color *result);
