/* The format table, with a row for each VkFormat (Vulkan, "Format Definition"). */
#include "image/format.h"

/* VkFormat's values come in a few consecutive runs. A format's id is its index when the runs are laid end to end. */
#define RUN_END(first_id, first, last) ((first_id) + VK_FORMAT_##last - VK_FORMAT_##first + 1)
enum {
    FIRST_YCBCR_ID = RUN_END(0, UNDEFINED, ASTC_12x12_SRGB_BLOCK),
    FIRST_444_ID = RUN_END(FIRST_YCBCR_ID, G8B8G8R8_422_UNORM, G16_B16_R16_3PLANE_444_UNORM),
    FIRST_4444_ID = RUN_END(FIRST_444_ID, G8_B8R8_2PLANE_444_UNORM, G16_B16R16_2PLANE_444_UNORM),
    FIRST_ALPHA_ID = RUN_END(FIRST_4444_ID, A4R4G4B4_UNORM_PACK16, A4B4G4R4_UNORM_PACK16),
    FIRST_HDR_ID = RUN_END(FIRST_ALPHA_ID, A1B5G5R5_UNORM_PACK16, A8_UNORM),
    FORMAT_COUNT = RUN_END(FIRST_HDR_ID, ASTC_4x4_SFLOAT_BLOCK, ASTC_12x12_SFLOAT_BLOCK),
};
_Static_assert(FORMAT_COUNT <= 1 << FORMAT_ID_BITS, "ids must fit their bit field");

#define ID_IN_RUN(vk, first, first_id, end_id) \
    ((uint32_t)(vk) - VK_FORMAT_##first < (end_id) - (first_id) ? (uint32_t)(vk) - VK_FORMAT_##first + (first_id) : 0)
#define ID(vk)                                                                                                       \
    (ID_IN_RUN(vk, UNDEFINED, 0, FIRST_YCBCR_ID) + ID_IN_RUN(vk, G8B8G8R8_422_UNORM, FIRST_YCBCR_ID, FIRST_444_ID) + \
     ID_IN_RUN(vk, G8_B8R8_2PLANE_444_UNORM, FIRST_444_ID, FIRST_4444_ID) +                                          \
     ID_IN_RUN(vk, A4R4G4B4_UNORM_PACK16, FIRST_4444_ID, FIRST_ALPHA_ID) +                                           \
     ID_IN_RUN(vk, A1B5G5R5_UNORM_PACK16, FIRST_ALPHA_ID, FIRST_HDR_ID) +                                            \
     ID_IN_RUN(vk, ASTC_4x4_SFLOAT_BLOCK, FIRST_HDR_ID, FORMAT_COUNT))

/* clang-format off */
#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define DEPTH VK_IMAGE_ASPECT_DEPTH_BIT
#define STENCIL VK_IMAGE_ASPECT_STENCIL_BIT

/* Channels of one width in whole bytes, in memory order. */
#define R(n)    {0, n}
#define RG(n)   {0, n}, {n, n}
#define RGB(n)  {0, n}, {n, n}, {2 * (n), n}
#define RGBA(n) {0, n}, {n, n}, {2 * (n), n}, {3 * (n), n}
#define BGR(n)  {2 * (n), n}, {n, n}, {0, n}
#define BGRA(n) {2 * (n), n}, {n, n}, {0, n}, {3 * (n), n}

/* A channel in the top bits of one of several equal words. */
#define TOP(word, word_bits, n) {((word) + 1) * (word_bits) - (n), n}

#define ROW(id, kind, number, bytes, width, height, aspect_bits, ...)                                          \
    [ID(VK_FORMAT_##id)] = {.name = #id, .vk = VK_FORMAT_##id, .encoding = ENCODING_##kind,                    \
                            .numeric = NUMERIC_##number, .block_bytes = (bytes), .block_width = (width),       \
                            .block_height = (height), .aspects = (aspect_bits), __VA_ARGS__}
#define ONE_PLANE(id, ...) .plane_count = 1, .planes = {{VK_FORMAT_##id, 0, 0}}, .channels = {__VA_ARGS__}

#define TEXEL(id, kind, number, bytes, aspect, ...) \
    ROW(id, kind, number, bytes, 1, 1, aspect, ONE_PLANE(id, __VA_ARGS__))
#define PLAIN(id, number, bytes, ...) TEXEL(id, PLAIN, number, bytes, COLOR, __VA_ARGS__)

/* Families that differ only in their numeric format. */
#define MEMBER(stem, number, pack, ...) PLAIN(stem##_##number##pack, number, __VA_ARGS__)
#define INTEGER(stem, pack, ...) MEMBER(stem, UINT, pack, __VA_ARGS__), MEMBER(stem, SINT, pack, __VA_ARGS__)
#define FIXED(stem, pack, ...)                                                          \
    MEMBER(stem, UNORM, pack, __VA_ARGS__), MEMBER(stem, SNORM, pack, __VA_ARGS__),     \
    MEMBER(stem, USCALED, pack, __VA_ARGS__), MEMBER(stem, SSCALED, pack, __VA_ARGS__), \
    INTEGER(stem, pack, __VA_ARGS__)
#define FIXED_AND_SRGB(stem, pack, ...) FIXED(stem, pack, __VA_ARGS__), MEMBER(stem, SRGB, pack, __VA_ARGS__)
#define FIXED_AND_FLOAT(stem, ...)      FIXED(stem, , __VA_ARGS__), MEMBER(stem, SFLOAT, , __VA_ARGS__)
#define INTEGER_AND_FLOAT(stem, ...)    INTEGER(stem, , __VA_ARGS__), MEMBER(stem, SFLOAT, , __VA_ARGS__)

#define DEPTH_STENCIL(id, number, bytes, depth_format, depth_bits)                                       \
    ROW(id, PLANAR, number, bytes, 1, 1, DEPTH | STENCIL, .channels = {R(depth_bits)}, .plane_count = 2, \
        .planes = {{VK_FORMAT_##depth_format, 0, 0}, {VK_FORMAT_S8_UINT, 0, 0}})

#define BLOCK(stem, number, scheme, bytes, width, height, texels, ...)                                \
    ROW(stem##_##number##_BLOCK, COMPRESSED, number, bytes, width, height, COLOR,                     \
        .codec = CODEC_##scheme, .decoded = VK_FORMAT_##texels, ONE_PLANE(stem##_##number##_BLOCK, __VA_ARGS__))
#define COLOR_BLOCKS(stem, scheme, bytes, width, height, ...)                      \
    BLOCK(stem, UNORM, scheme, bytes, width, height, R8G8B8A8_UNORM, __VA_ARGS__), \
    BLOCK(stem, SRGB, scheme, bytes, width, height, R8G8B8A8_SRGB, __VA_ARGS__)
#define DATA_BLOCKS(stem, scheme, bytes, texels, ...)                     \
    BLOCK(stem, UNORM, scheme, bytes, 4, 4, texels##_UNORM, __VA_ARGS__), \
    BLOCK(stem, SNORM, scheme, bytes, 4, 4, texels##_SNORM, __VA_ARGS__)
#define ASTC(width, height)                                                \
    COLOR_BLOCKS(ASTC_##width##x##height, ASTC, 16, width, height, RGBA(8)), \
    BLOCK(ASTC_##width##x##height, SFLOAT, ASTC, 16, width, height, R16G16B16A16_SFLOAT, RGBA(16))
#define ASTC_FOOTPRINTS(F)                                    \
    F(4, 4), F(5, 4),  F(5, 5),  F(6, 5),  F(6, 6),   F(8, 5),   F(8, 6), \
    F(8, 8), F(10, 5), F(10, 6), F(10, 8), F(10, 10), F(12, 10), F(12, 12)

/* The last four arguments number the words that hold R, the left G, B and the right G. */
#define SUBSAMPLED(id, word_bits, n, r, g0, b, g1)                                                             \
    ROW(id, SUBSAMPLED, UNORM, (word_bits) / 2, 2, 1, COLOR, .second_luma_shift = ((g1) + 1) * (word_bits) - (n), \
        ONE_PLANE(id, TOP(r, word_bits, n), TOP(g0, word_bits, n), TOP(b, word_bits, n)))

#define YCBCR(id, bytes, n, count, ...)                                                                    \
    ROW(id, PLANAR, UNORM, bytes, 1, 1, COLOR, .channels = {R(n), R(n), R(n)}, .plane_count = (count), \
        .planes = {__VA_ARGS__})
#define PLANES(g, b, r, pack, bytes, n, single, pair, ratio, x, y)                                          \
    YCBCR(g##_##b##r##_2PLANE_##ratio##_UNORM##pack, bytes, n, 2, {single, 0, 0}, {pair, x, y}),            \
    YCBCR(g##_##b##_##r##_3PLANE_##ratio##_UNORM##pack, bytes, n, 3, {single, 0, 0}, {single, x, y}, {single, x, y})
#define PLANAR_FAMILY(...) \
    PLANES(__VA_ARGS__, 420, 1, 1), PLANES(__VA_ARGS__, 422, 1, 0), PLANES(__VA_ARGS__, 444, 0, 0)

static const struct format formats[FORMAT_COUNT] = {
    TEXEL(UNDEFINED, PLAIN, UNORM, 0, 0, {0, 0}),

    FIXED_AND_SRGB(R8,       ,        1, R(8)),
    FIXED_AND_SRGB(R8G8,     ,        2, RG(8)),
    FIXED_AND_SRGB(R8G8B8,   ,        3, RGB(8)),
    FIXED_AND_SRGB(B8G8R8,   ,        3, BGR(8)),
    FIXED_AND_SRGB(R8G8B8A8, ,        4, RGBA(8)),
    FIXED_AND_SRGB(B8G8R8A8, ,        4, BGRA(8)),
    FIXED_AND_SRGB(A8B8G8R8, _PACK32, 4, RGBA(8)),
    FIXED_AND_FLOAT(R16,              2, R(16)),
    FIXED_AND_FLOAT(R16G16,           4, RG(16)),
    FIXED_AND_FLOAT(R16G16B16,        6, RGB(16)),
    FIXED_AND_FLOAT(R16G16B16A16,     8, RGBA(16)),
    INTEGER_AND_FLOAT(R32,            4, R(32)),
    INTEGER_AND_FLOAT(R32G32,         8, RG(32)),
    INTEGER_AND_FLOAT(R32G32B32,     12, RGB(32)),
    INTEGER_AND_FLOAT(R32G32B32A32,  16, RGBA(32)),
    INTEGER_AND_FLOAT(R64,            8, R(64)),
    INTEGER_AND_FLOAT(R64G64,        16, RG(64)),
    INTEGER_AND_FLOAT(R64G64B64,     24, RGB(64)),
    INTEGER_AND_FLOAT(R64G64B64A64,  32, RGBA(64)),

    PLAIN(A8_UNORM,                UNORM,  1, {0, 0},   {0, 0},   {0, 0},   {0, 8}),
    PLAIN(R4G4_UNORM_PACK8,        UNORM,  1, {4, 4},   {0, 4}),
    PLAIN(R4G4B4A4_UNORM_PACK16,   UNORM,  2, {12, 4},  {8, 4},   {4, 4},   {0, 4}),
    PLAIN(B4G4R4A4_UNORM_PACK16,   UNORM,  2, {4, 4},   {8, 4},   {12, 4},  {0, 4}),
    PLAIN(A4R4G4B4_UNORM_PACK16,   UNORM,  2, {8, 4},   {4, 4},   {0, 4},   {12, 4}),
    PLAIN(A4B4G4R4_UNORM_PACK16,   UNORM,  2, {0, 4},   {4, 4},   {8, 4},   {12, 4}),
    PLAIN(R5G6B5_UNORM_PACK16,     UNORM,  2, {11, 5},  {5, 6},   {0, 5}),
    PLAIN(B5G6R5_UNORM_PACK16,     UNORM,  2, {0, 5},   {5, 6},   {11, 5}),
    PLAIN(R5G5B5A1_UNORM_PACK16,   UNORM,  2, {11, 5},  {6, 5},   {1, 5},   {0, 1}),
    PLAIN(B5G5R5A1_UNORM_PACK16,   UNORM,  2, {1, 5},   {6, 5},   {11, 5},  {0, 1}),
    PLAIN(A1R5G5B5_UNORM_PACK16,   UNORM,  2, {10, 5},  {5, 5},   {0, 5},   {15, 1}),
    PLAIN(A1B5G5R5_UNORM_PACK16,   UNORM,  2, {0, 5},   {5, 5},   {10, 5},  {15, 1}),
    FIXED(A2R10G10B10, _PACK32,            4, {20, 10}, {10, 10}, {0, 10},  {30, 2}),
    FIXED(A2B10G10R10, _PACK32,            4, {0, 10},  {10, 10}, {20, 10}, {30, 2}),
    PLAIN(B10G11R11_UFLOAT_PACK32, UFLOAT, 4, {0, 11},  {11, 11}, {22, 10}),
    TEXEL(E5B9G9R9_UFLOAT_PACK32, SHARED_EXPONENT, UFLOAT, 4, COLOR, RGB(9)),

    TEXEL(D16_UNORM,           PLAIN, UNORM,  2, DEPTH,   R(16)),
    TEXEL(X8_D24_UNORM_PACK32, PLAIN, UNORM,  4, DEPTH,   R(24)),
    TEXEL(D32_SFLOAT,          PLAIN, SFLOAT, 4, DEPTH,   R(32)),
    TEXEL(S8_UINT,             PLAIN, UINT,   1, STENCIL, R(8)),
    DEPTH_STENCIL(D16_UNORM_S8_UINT,  UNORM,  3, D16_UNORM,           16),
    DEPTH_STENCIL(D24_UNORM_S8_UINT,  UNORM,  4, X8_D24_UNORM_PACK32, 24),
    DEPTH_STENCIL(D32_SFLOAT_S8_UINT, SFLOAT, 5, D32_SFLOAT,          32),

    COLOR_BLOCKS(BC1_RGB,       BC1,   8, 4, 4, RGB(8)),
    COLOR_BLOCKS(BC1_RGBA,      BC1,   8, 4, 4, RGBA(8)),
    COLOR_BLOCKS(BC2,           BC2,  16, 4, 4, RGBA(8)),
    COLOR_BLOCKS(BC3,           BC3,  16, 4, 4, RGBA(8)),
    COLOR_BLOCKS(BC7,           BC7,  16, 4, 4, RGBA(8)),
    COLOR_BLOCKS(ETC2_R8G8B8,   ETC2,  8, 4, 4, RGB(8)),
    COLOR_BLOCKS(ETC2_R8G8B8A1, ETC2,  8, 4, 4, RGBA(8)),
    COLOR_BLOCKS(ETC2_R8G8B8A8, ETC2, 16, 4, 4, RGBA(8)),
    DATA_BLOCKS(BC4,            RGTC,  8, R8,     R(8)),
    DATA_BLOCKS(BC5,            RGTC, 16, R8G8,   RG(8)),
    DATA_BLOCKS(EAC_R11,        EAC,   8, R16,    R(16)),
    DATA_BLOCKS(EAC_R11G11,     EAC,  16, R16G16, RG(16)),
    BLOCK(BC6H, UFLOAT,         BC6H, 16, 4, 4, R16G16B16A16_SFLOAT, RGB(16)),
    BLOCK(BC6H, SFLOAT,         BC6H, 16, 4, 4, R16G16B16A16_SFLOAT, RGB(16)),
    ASTC_FOOTPRINTS(ASTC),

    PLAIN(R10X6_UNORM_PACK16,                 UNORM, 2, {6, 10}),
    PLAIN(R10X6G10X6_UNORM_2PACK16,           UNORM, 4, {6, 10}, {22, 10}),
    PLAIN(R10X6G10X6B10X6A10X6_UNORM_4PACK16, UNORM, 8, {6, 10}, {22, 10}, {38, 10}, {54, 10}),
    PLAIN(R12X4_UNORM_PACK16,                 UNORM, 2, {4, 12}),
    PLAIN(R12X4G12X4_UNORM_2PACK16,           UNORM, 4, {4, 12}, {20, 12}),
    PLAIN(R12X4G12X4B12X4A12X4_UNORM_4PACK16, UNORM, 8, {4, 12}, {20, 12}, {36, 12}, {52, 12}),
    SUBSAMPLED(G8B8G8R8_422_UNORM,                      8,  8, 3, 0, 1, 2),
    SUBSAMPLED(B8G8R8G8_422_UNORM,                      8,  8, 2, 1, 0, 3),
    SUBSAMPLED(G10X6B10X6G10X6R10X6_422_UNORM_4PACK16, 16, 10, 3, 0, 1, 2),
    SUBSAMPLED(B10X6G10X6R10X6G10X6_422_UNORM_4PACK16, 16, 10, 2, 1, 0, 3),
    SUBSAMPLED(G12X4B12X4G12X4R12X4_422_UNORM_4PACK16, 16, 12, 3, 0, 1, 2),
    SUBSAMPLED(B12X4G12X4R12X4G12X4_422_UNORM_4PACK16, 16, 12, 2, 1, 0, 3),
    SUBSAMPLED(G16B16G16R16_422_UNORM,                 16, 16, 3, 0, 1, 2),
    SUBSAMPLED(B16G16R16G16_422_UNORM,                 16, 16, 2, 1, 0, 3),
    PLANAR_FAMILY(G8,    B8,    R8,    ,         3,  8, VK_FORMAT_R8_UNORM,           VK_FORMAT_R8G8_UNORM),
    PLANAR_FAMILY(G10X6, B10X6, R10X6, _3PACK16, 6, 10, VK_FORMAT_R10X6_UNORM_PACK16,
                  VK_FORMAT_R10X6G10X6_UNORM_2PACK16),
    PLANAR_FAMILY(G12X4, B12X4, R12X4, _3PACK16, 6, 12, VK_FORMAT_R12X4_UNORM_PACK16,
                  VK_FORMAT_R12X4G12X4_UNORM_2PACK16),
    PLANAR_FAMILY(G16,   B16,   R16,   ,         6, 16, VK_FORMAT_R16_UNORM,          VK_FORMAT_R16G16_UNORM),
};

/* The decode modes that no VkFormat stands for, in the order of the footprints. */
#define ASTC_READING(width, height, number, scheme, texels, ...)                                                    \
    {.name = "ASTC_" #width "x" #height " as " #texels, .encoding = ENCODING_COMPRESSED, .numeric = NUMERIC_##number, \
     .block_bytes = 16, .block_width = (width), .block_height = (height), .aspects = COLOR, .codec = CODEC_##scheme, \
     .decoded = VK_FORMAT_##texels, .channels = {__VA_ARGS__}}
#define AS_BYTES(width, height) ASTC_READING(width, height, UNORM, ASTC_UNORM8, R8G8B8A8_UNORM, RGBA(8))
#define AS_SHARED_EXPONENT(width, height) ASTC_READING(width, height, SFLOAT, ASTC, E5B9G9R9_UFLOAT_PACK32, RGB(9))
static const struct format astc_as_bytes[] = {ASTC_FOOTPRINTS(AS_BYTES)};
static const struct format astc_as_shared_exponent[] = {ASTC_FOOTPRINTS(AS_SHARED_EXPONENT)};
/* clang-format on */

const struct format *format_get(VkFormat vk)
{
    return &formats[ID(vk)];
}

const struct format *format_from_id(format_id id)
{
    return &formats[id < FORMAT_COUNT ? id : 0];
}

format_id format_id_of(const struct format *format)
{
    return (format_id)(format - formats);
}

unsigned format_plane_of_aspect(const struct format *format, VkImageAspectFlags aspect)
{
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
        return format->plane_count - 1U;
    if (aspect & VK_IMAGE_ASPECT_PLANE_2_BIT)
        return 2;
    return aspect & VK_IMAGE_ASPECT_PLANE_1_BIT ? 1 : 0;
}

const struct format *format_of_aspect(const struct format *format, VkImageAspectFlags aspect)
{
    if (aspect == VK_IMAGE_ASPECT_COLOR_BIT)
        return format;
    return format_get(format->planes[format_plane_of_aspect(format, aspect)].format);
}

bool format_is_ycbcr(const struct format *format)
{
    if (format->encoding == ENCODING_PLAIN)
        /* The only plain formats of this kind are R10X6G10X6B10X6A10X6 and R12X4G12X4B12X4A12X4. */
        return format->channels[3].bits == 10 || format->channels[3].bits == 12;
    return format->encoding == ENCODING_SUBSAMPLED || (format->encoding == ENCODING_PLANAR && format->aspects == COLOR);
}

/* In VkFormat, the UNORM and sRGB formats of a footprint are neighbours, and the SFLOAT ones are a run of their own. */
static unsigned astc_footprint(const struct format *format)
{
    return format->numeric == NUMERIC_SFLOAT ? format->vk - VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK
                                             : (format->vk - VK_FORMAT_ASTC_4x4_UNORM_BLOCK) / 2;
}

/* Only the mode of bytes has to refuse HDR blocks in a UNORM image (Vulkan, "ASTC Decode Mode"). */
const struct format *format_with_decode_mode(const struct format *format, VkFormat mode)
{
    if (format->codec != CODEC_ASTC || format->numeric == NUMERIC_SRGB)
        return format;
    switch (mode) {
    case VK_FORMAT_R16G16B16A16_SFLOAT: return &formats[FIRST_HDR_ID + astc_footprint(format)];
    case VK_FORMAT_R8G8B8A8_UNORM: return &astc_as_bytes[astc_footprint(format)];
    case VK_FORMAT_E5B9G9R9_UFLOAT_PACK32: return &astc_as_shared_exponent[astc_footprint(format)];
    default: return NULL;
    }
}

unsigned format_list_readings(const struct format *format, bool is_mutable, bool has_decode_modes,
                              const struct format *readings[MAX_READINGS])
{
    unsigned count = 0;
    readings[count++] = format;

    /* In VkFormat, the signed form follows the unsigned one. */
    if (is_mutable && (format->codec == CODEC_RGTC || format->codec == CODEC_BC6H || format->codec == CODEC_EAC))
        readings[count++] = format_is_signed(format) ? format - 1 : format + 1;
    if (format->codec != CODEC_ASTC)
        return count;

    unsigned footprint = astc_footprint(format);
    bool is_hdr = format->numeric == NUMERIC_SFLOAT;
    has_decode_modes &= is_mutable || format->numeric != NUMERIC_SRGB;
    if (is_hdr && is_mutable) {
        readings[count++] = format_get(VK_FORMAT_ASTC_4x4_UNORM_BLOCK + 2 * footprint);
        readings[count++] = format_get(VK_FORMAT_ASTC_4x4_SRGB_BLOCK + 2 * footprint);
    }
    if (!is_hdr && (is_mutable || has_decode_modes))
        readings[count++] = &formats[FIRST_HDR_ID + footprint];
    if (has_decode_modes) {
        readings[count++] = &astc_as_bytes[footprint];
        readings[count++] = &astc_as_shared_exponent[footprint];
    }
    return count;
}
