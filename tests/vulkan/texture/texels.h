/* The bits of uncompressed formats, as the spec's chapter "Formats" lays them out. */
#pragma once

#include "harness/pixels.h"

enum numeric { UNORM, SNORM, SRGB, SFLOAT, UFLOAT, SHARED_EXPONENT, UINT, SINT };

/* What a case tries with a format, besides sampling. */
enum { STORAGE = 1, BUFFER = 2, DEPTH = 4, STENCIL = 8 };

struct texel_format {
    VkFormat format;
    uint32_t bytes;
    enum numeric numeric;
    struct {
        uint8_t shift, bits;
    } channels[4];
    uint32_t uses;
};

/* Ends with an undefined format. */
extern const struct texel_format texel_formats[];

const struct texel_format *texel_format_of(VkFormat format);
bool is_integer(const struct texel_format *format);

/* Floats are below 1 in size, so that one absolute tolerance does for all formats. */
void fill_with_any_texels(const struct texel_format *format, uint8_t *texels, size_t count);

/* Missing channels read as 0, and a missing alpha as 1. */
void substitute_channels(const struct texel_format *format, color *value);
void decode_texel(const struct texel_format *format, const uint8_t *texels, size_t index, color *value);

/* How far a texel that is not filtered may be from its value. */
double decoding_tolerance(const struct texel_format *format);

/* Checks four words from a shader: floats, or integers if the format has those. Adds them to the digest. */
void check_texel(const struct texel_format *format, const uint32_t words[4], const color *expected, double tolerance,
                 size_t index);
