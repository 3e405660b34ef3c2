/* Derives each format's features from its properties (Vulkan, "Format Properties"). */
#include "image/format_features.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT

#define COPIED                                                                      \
    (FEATURE(TRANSFER_SRC) | FEATURE(TRANSFER_DST) | FEATURE(HOST_IMAGE_TRANSFER) | \
     VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR)
#define BLITTED (FEATURE(BLIT_SRC) | FEATURE(BLIT_DST))
#define FILTERED (FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(SAMPLED_IMAGE_FILTER_MINMAX))
#define WITHOUT_FORMAT (FEATURE(STORAGE_READ_WITHOUT_FORMAT) | FEATURE(STORAGE_WRITE_WITHOUT_FORMAT))
#define CHROMA_OPTIONS                                                    \
    (FEATURE(MIDPOINT_CHROMA_SAMPLES) | FEATURE(COSITED_CHROMA_SAMPLES) | \
     FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER) |              \
     FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER))

static bool has_only_red(const struct format *format)
{
    return format->channels[0].bits && !format->channels[1].bits;
}

static bool has_atomics(const struct format *format)
{
    return has_only_red(format) &&
           (format_has_64_bit_channels(format) ? format_is_integer(format) : format->block_bytes == 4);
}

/* Shaders cannot declare an image of 64-bit floats. */
static bool shaders_can_read(const struct format *format)
{
    return !format_has_64_bit_channels(format) || format_is_integer(format);
}

/* SPIR-V has no image format with a signed 2-bit integer, so those formats cannot be storage images. */
static bool shaders_can_write(const struct format *format)
{
    return shaders_can_read(format) && (format->numeric != NUMERIC_SRGB || format->block_bytes == 4) &&
           !(format->numeric == NUMERIC_SINT && format->channels[3].bits == 2);
}

static VkFormatFeatureFlags2 ycbcr_features(const struct format *format)
{
    VkFormatFeatureFlags2 features = FEATURE(SAMPLED_IMAGE) | FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | CHROMA_OPTIONS;
    if (format->encoding == ENCODING_PLANAR)
        features |= FEATURE(DISJOINT);

    return features;
}

static VkFormatFeatureFlags2 depth_stencil_features(const struct format *format, VkImageTiling tiling)
{
    VkFormatFeatureFlags2 features = FEATURE(SAMPLED_IMAGE) | BLITTED;
    if (format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        features |= FILTERED | FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON);
    if (tiling == VK_IMAGE_TILING_OPTIMAL)
        features |= FEATURE(DEPTH_STENCIL_ATTACHMENT);
    return features;
}

static VkFormatFeatureFlags2 color_features(const struct format *format)
{
    VkFormatFeatureFlags2 features = 0;
    if (shaders_can_read(format))
        features |= FEATURE(SAMPLED_IMAGE);
    if (shaders_can_write(format))
        features |= FEATURE(STORAGE_IMAGE) | WITHOUT_FORMAT;
    if (has_atomics(format))
        features |= FEATURE(STORAGE_IMAGE_ATOMIC);
    if (format_has_64_bit_channels(format))
        return features;

    features |= BLITTED | FEATURE(COLOR_ATTACHMENT);
    if (format == format_get(VK_FORMAT_R8_UINT))
        features |= VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
    if (format_is_integer(format))
        return features;

    features |= FILTERED | FEATURE(COLOR_ATTACHMENT_BLEND);
    if (has_only_red(format))
        features |= FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON);
    return features;
}

VkFormatFeatureFlags2 format_image_features(const struct format *format, VkImageTiling tiling)
{
    if (!format->aspects || (tiling != VK_IMAGE_TILING_OPTIMAL && tiling != VK_IMAGE_TILING_LINEAR))
        return 0;
    if (format->encoding == ENCODING_COMPRESSED)
        return COPIED | FEATURE(SAMPLED_IMAGE) | FILTERED | FEATURE(BLIT_SRC);
    if (format_is_ycbcr(format))
        return COPIED | ycbcr_features(format);
    if (format->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
        return COPIED | depth_stencil_features(format, tiling);

    /*
     * The spec converts scaled formats as floats, but the conformance tests clear and blit them as integers. Without
     * the transfer features no such image can be filled, and they remain what they are meant as: vertex formats.
     */
    if (format_is_scaled(format))
        return BLITTED | FEATURE(HOST_IMAGE_TRANSFER);
    return COPIED | color_features(format);
}

VkFormatFeatureFlags2 format_buffer_features(const struct format *format)
{
    bool is_one_texel = format->encoding == ENCODING_PLAIN || format->encoding == ENCODING_SHARED_EXPONENT;
    if (!is_one_texel || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT || format_is_ycbcr(format))
        return 0;

    VkFormatFeatureFlags2 features = format->numeric == NUMERIC_SRGB ? 0 : FEATURE(VERTEX_BUFFER);
    bool is_real =
        format->numeric == NUMERIC_UNORM || format->numeric == NUMERIC_SNORM || format->numeric == NUMERIC_SFLOAT;
    if (is_real && format->channels[1].bits && !format_has_64_bit_channels(format))
        features |= VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR;
    if (shaders_can_read(format))
        features |= FEATURE(UNIFORM_TEXEL_BUFFER);
    if (shaders_can_write(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER) | WITHOUT_FORMAT;
    if (has_atomics(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC);
    return features;
}
