/* The format table: what the bits of each VkFormat mean. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "util/macros.h"

/* A dense number for a format, small enough for state keys. 0 is VK_FORMAT_UNDEFINED and any unknown format. */
typedef uint16_t format_id;
#define FORMAT_ID_BITS 9

enum format_encoding {
    ENCODING_PLAIN,           /* each channel is a bit field */
    ENCODING_SHARED_EXPONENT, /* E5B9G9R9 */
    ENCODING_COMPRESSED,      /* blocks that a codec turns into texels of the `decoded` format */
    ENCODING_SUBSAMPLED,      /* 4:2:2 in one plane: a block is two texels */
    ENCODING_PLANAR,          /* several planes, each with a plain format: YCbCr, and depth with stencil */
};

enum format_numeric {
    NUMERIC_UNORM,
    NUMERIC_SNORM,
    NUMERIC_USCALED,
    NUMERIC_SSCALED,
    NUMERIC_UINT,
    NUMERIC_SINT,
    NUMERIC_SRGB, /* alpha is UNORM */
    NUMERIC_SFLOAT,
    NUMERIC_UFLOAT,
};

enum format_codec {
    CODEC_NONE,
    CODEC_BC1,
    CODEC_BC2,
    CODEC_BC3,
    CODEC_RGTC, /* BC4 and BC5 */
    CODEC_BC6H,
    CODEC_BC7,
    CODEC_ETC2,
    CODEC_EAC,
    CODEC_ASTC,
    CODEC_ASTC_UNORM8, /* with that decode mode; see format_with_decode_mode() */
};

/* A bit field of the little-endian block. A field of up to 32 bits never straddles two 32-bit words. */
struct format_channel {
    uint8_t shift, bits; /* bits == 0: absent */
};

struct format_plane {
    VkFormat format;
    uint8_t width_shift, height_shift; /* subsampling */
};

#define MAX_PLANES 3

/*
 * For a compressed format, `channels` lists those channels of the decoded texel that carry data. For a planar format it
 * gives only their widths. YCbCr has Y in G, Cb in B and Cr in R; a plane with both has Cb in its R and Cr in its G.
 */
struct format {
    const char *name; /* without VK_FORMAT_ */
    VkFormat vk;
    uint8_t encoding, numeric;
    uint8_t block_bytes, block_width, block_height;
    uint8_t aspects;                   /* VK_IMAGE_ASPECT_COLOR_BIT, or the depth and stencil bits */
    struct format_channel channels[4]; /* R, G, B, A. Depth or stencil alone is R. */
    uint8_t plane_count;               /* 1, with the format itself, unless ENCODING_PLANAR */
    struct format_plane planes[MAX_PLANES];
    VkFormat decoded;          /* ENCODING_COMPRESSED */
    uint8_t codec;             /* ENCODING_COMPRESSED */
    uint8_t second_luma_shift; /* ENCODING_SUBSAMPLED: where the right texel's G lies */
};

/* These never return NULL: an unknown format gives the row of VK_FORMAT_UNDEFINED. */
const struct format *format_get(VkFormat vk);
const struct format *format_from_id(format_id id);
format_id format_id_of(const struct format *format);

/* The plane that holds one aspect. Depth with stencil has depth in plane 0 and stencil in plane 1. */
unsigned format_plane_of_aspect(const struct format *format, VkImageAspectFlags aspect);

/* The single-plane format of one aspect; for VK_IMAGE_ASPECT_COLOR_BIT, the format itself. */
const struct format *format_of_aspect(const struct format *format, VkImageAspectFlags aspect);

/* Whether sampling the format takes a VkSamplerYcbcrConversion. */
bool format_is_ycbcr(const struct format *format);

/*
 * The row that says how a view of this format decodes its blocks under VkImageViewASTCDecodeModeEXT. It may have no
 * VkFormat and no id of its own. The mode does nothing to sRGB, or to what is not ASTC. An unknown mode gives NULL.
 */
const struct format *format_with_decode_mode(const struct format *format, VkFormat mode);

#define MAX_READINGS 5

/*
 * Lists the ways in which the views of an image can decode its blocks, starting with its own format, and returns how
 * many there are. A mutable LDR image has one reading for both its UNORM and its sRGB views.
 */
unsigned format_list_readings(const struct format *format, bool is_mutable, bool has_decode_modes,
                              const struct format *readings[MAX_READINGS]);

static inline bool format_is_signed(const struct format *format)
{
    return format->numeric == NUMERIC_SNORM || format->numeric == NUMERIC_SSCALED || format->numeric == NUMERIC_SINT ||
           format->numeric == NUMERIC_SFLOAT;
}

static inline bool format_is_scaled(const struct format *format)
{
    return format->numeric == NUMERIC_USCALED || format->numeric == NUMERIC_SSCALED;
}

static inline bool format_is_integer(const struct format *format)
{
    return format->numeric == NUMERIC_UINT || format->numeric == NUMERIC_SINT;
}

static inline bool format_has_64_bit_channels(const struct format *format)
{
    return format->channels[0].bits == 64;
}
