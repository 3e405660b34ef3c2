#include "pipeline/site_keys.h"

_Static_assert(sizeof(union image_key) == sizeof(uint64_t) && sizeof(union sampler_key) == sizeof(uint32_t),
               "the member `unused` has just the bits that are left");

static bool conversion_is_possible(union image_key key, const struct format *format)
{
    if (!key.ycbcr)
        return !key.ycbcr_model && !key.ycbcr_narrow && !key.chroma_x_midpoint && !key.chroma_y_midpoint &&
               !key.chroma_linear;
    return key.ycbcr_model <= VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020 &&
           format->aspects == VK_IMAGE_ASPECT_COLOR_BIT;
}

/* A sparse block has 2^16 bytes, shared by up to 16 samples. A texel buffer is not tiled. */
static bool tiling_is_possible(union image_key key)
{
    unsigned x = key.tiling & low_bits(KEY_SHIFT_BITS);
    unsigned y = key.tiling >> KEY_SHIFT_BITS & low_bits(KEY_SHIFT_BITS);
    unsigned z = key.tiling >> 2 * KEY_SHIFT_BITS;
    bool fills_block = z ? z >= 4 && x + y + z == 16 : x + y >= 12 && x + y <= 16;
    return !key.tiling || (key.sparse && x >= 6 && y >= 4 && fills_block && key.compression != COMPRESSION_WITH_COPY);
}

static bool image_key_is_possible(union image_key key)
{
    const struct format *format = format_from_id(key.format);
    for (unsigned i = 0; i < 4; i++)
        if ((key.swizzle >> i * SWIZZLE_BITS & low_bits(SWIZZLE_BITS)) > SWIZZLE_ONE)
            return false;

    /* The key of a compressed image has the decoded format. */
    bool is_one_texel = format->encoding == ENCODING_PLAIN || format->encoding == ENCODING_SHARED_EXPONENT;
    bool compression_fits = key.compression ? key.compression <= COMPRESSION_BLOCKS_ONLY && key.channels < 4 &&
                                                  is_one_texel && format->block_bytes <= 8
                                            : !key.channels && format->encoding != ENCODING_COMPRESSED;
    return !key.unused && format->aspects && compression_fits && conversion_is_possible(key, format) &&
           tiling_is_possible(key);
}

static bool sampler_key_is_possible(union sampler_key key)
{
    for (unsigned axis = 0; axis < 3; axis++)
        if ((key.address_modes >> 3 * axis & 7) > VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE)
            return false;
    return !key.unused && key.reduction <= VK_SAMPLER_REDUCTION_MODE_MAX;
}

bool site_key_is_garbage(struct site_key key)
{
    return (key.image.bits && !image_key_is_possible(key.image)) || !sampler_key_is_possible(key.sampler);
}
