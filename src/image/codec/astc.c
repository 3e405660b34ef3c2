/*
 * Decodes ASTC's HDR profile. All texels are exact but those of a UNORM format without a decode mode. The spec gives
 * them 16 bits; here they get the nearest 8-bit code, so that they sample as fast as RGBA8.
 *
 * A block has 128 bits. The weights are stored from the top down, with their bits reversed:
 *
 *     0            11           13         17 or 29                                               127
 *     | block mode | partitions | seed and | endpoint values -> ... | plane's | more mode | <- weights |
 *     |            |            | modes    |                        | channel | bits      |            |
 */
#include "image/codec/astc_hdr.h"
#include "image/codec/astc_sequence.h"
#include "image/codec/codec.h"

enum {
    MAX_PARTITIONS = 4,
    MAX_WEIGHTS = 64,
    MIN_WEIGHT_BITS = 24,
    MAX_WEIGHT_BITS = 96,
    MAX_COLOR_VALUES = 18,
    VOID_EXTENT_MARK = 0x1fc,
    VOID_EXTENT_HDR_BIT = 9,
    SMALL_BLOCK_TEXELS = 31,
};

#define ERROR_COLOR 0xffff00ffU

enum endpoint_mode {
    LUMINANCE = 0,
    LUMINANCE_OFFSET = 1,
    LUMINANCE_ALPHA = 4,
    LUMINANCE_ALPHA_OFFSET = 5,
    RGB_SCALED = 6,
    RGB = 8,
    RGB_OFFSET = 9,
    RGB_SCALED_ALPHA = 10,
    RGBA = 12,
    RGBA_OFFSET = 13,
};

/* Whether one of the modes RGB, RGB_OFFSET, RGBA and RGBA_OFFSET stores alpha. */
static bool rgb_mode_has_alpha(enum endpoint_mode mode)
{
    return mode == RGBA || mode == RGBA_OFFSET;
}

struct weight_grid {
    unsigned width, height, planes, range;
};

struct header {
    struct weight_grid grid;
    unsigned partition_count, partition_seed;
    unsigned endpoint_modes[MAX_PARTITIONS];
    unsigned color_start, color_count, color_range;
    unsigned second_plane_channel;
};

/* Where a row or column of texels lies in the weight grid, in sixteenths. */
struct grid_position {
    uint8_t cell, fraction;
};

static unsigned weight_count(struct weight_grid grid)
{
    return grid.width * grid.height * grid.planes;
}

/* Decodes the size and range of the weight grid. A reserved block mode gives a width of 0. */
static struct weight_grid read_block_mode(unsigned mode)
{
    unsigned a = bit_field(mode, 5, 2);
    unsigned b = bit_field(mode, 7, 2);
    unsigned is_precise = bit_field(mode, 9, 1);
    unsigned planes = 1 + bit_field(mode, 10, 1);
    unsigned range = bit_field(mode, mode & 3 ? 0 : 2, 2) * 2 + bit_field(mode, 4, 1) - 2;
    unsigned precise_range = range + 6 * is_precise;
    if (mode & 3) {
        switch (bit_field(mode, 2, 2)) {
        case 0: return (struct weight_grid){b + 4, a + 2, planes, precise_range};
        case 1: return (struct weight_grid){b + 8, a + 2, planes, precise_range};
        case 2: return (struct weight_grid){a + 2, b + 8, planes, precise_range};
        default: return (struct weight_grid){b & 2 ? b : a + 2, b & 2 ? a + 2 : b + 6, planes, precise_range};
        }
    }
    if (!(mode & 15) || (b == 3 && a >= 2))
        return (struct weight_grid){0};
    switch (b) {
    case 0: return (struct weight_grid){12, a + 2, planes, precise_range};
    case 1: return (struct weight_grid){a + 2, 12, planes, precise_range};
    case 2: return (struct weight_grid){a + 6, bit_field(mode, 9, 2) + 6, 1, range};
    default: return (struct weight_grid){a ? 10 : 6, a ? 6 : 10, planes, precise_range};
    }
}

/* Mode bits that do not fit in the header lie just below the weights. Returns the position of the lowest of them. */
static unsigned read_endpoint_modes(uint128 block, unsigned weight_start, struct header *header)
{
    unsigned count = header->partition_count;
    unsigned selector = count == 1 ? 0 : bit_field(block, 23, 2);
    unsigned first_bits = bit_field(block, count == 1 ? 13 : 25, 4);
    unsigned more_bits = selector ? 3 * count - 4 : 0;
    unsigned fields = first_bits | bit_field(block >> (weight_start - more_bits), 0, more_bits) << 4;
    for (unsigned i = 0; i < count; i++) {
        unsigned class = selector - 1 + bit_field(fields, i, 1);
        header->endpoint_modes[i] = selector ? 4 * class + bit_field(fields, count + 2 * i, 2) : first_bits;
    }
    return weight_start - more_bits;
}

static unsigned color_value_count(unsigned endpoint_mode)
{
    return endpoint_mode / 4 * 2 + 2;
}

/* Returns false for an illegal block, and for a void-extent one. */
static bool read_header(const struct format *format, uint128 block, struct header *header)
{
    struct weight_grid grid = read_block_mode(bit_field(block, 0, 11));
    unsigned weight_bits = astc_sequence_bits(grid.range, weight_count(grid));
    *header = (struct header){
        .grid = grid,
        .partition_count = bit_field(block, 11, 2) + 1,
        .partition_seed = bit_field(block, 13, 10),
    };
    if (grid.width > format->block_width || grid.height > format->block_height || weight_count(grid) > MAX_WEIGHTS ||
        weight_bits < MIN_WEIGHT_BITS || weight_bits > MAX_WEIGHT_BITS ||
        (grid.planes == 2 && header->partition_count == MAX_PARTITIONS))
        return false;

    unsigned color_end = read_endpoint_modes(block, 128 - weight_bits, header) - 2 * (grid.planes - 1);
    header->second_plane_channel = bit_field(block >> color_end, 0, 2);
    header->color_start = header->partition_count == 1 ? 17 : 29;
    for (unsigned i = 0; i < header->partition_count; i++)
        header->color_count += color_value_count(header->endpoint_modes[i]);
    if (header->color_count > MAX_COLOR_VALUES)
        return false;

    /* The endpoints use the largest range that fits. */
    for (header->color_range = ASTC_RANGE_COUNT; header->color_range-- > ASTC_SMALLEST_COLOR_RANGE;) {
        if (header->color_start + astc_sequence_bits(header->color_range, header->color_count) <= color_end)
            return true;
    }
    return false;
}

static i32x4 contract_blue(i32x4 color)
{
    return (i32x4){(color[0] + color[2]) >> 1, (color[1] + color[2]) >> 1, color[2], color[3]};
}

/* Blue contraction: a pair that is stored with the brighter endpoint first has its red and green relative to blue. */
static void order_endpoints(i32x4 pair[2])
{
    i32x4 first = pair[0];
    i32x4 rise = pair[1] - pair[0];
    if (rise[0] + rise[1] + rise[2] < 0) {
        pair[0] = contract_blue(pair[1]);
        pair[1] = contract_blue(first);
    }
}

/* The second value lends its top bit to the first, and is a signed 6-bit offset from it. */
static void apply_offsets(i32x4 pair[2])
{
    pair[0] = pair[0] >> 1 | (pair[1] & 0x80);
    pair[1] = pair[0] + (((pair[1] >> 1 & 0x3f) ^ 0x20) - 0x20);
}

static i32x4 gray(int32_t luminance, int32_t alpha)
{
    return (i32x4){luminance, luminance, luminance, alpha};
}

/* Makes a pair of endpoints, not yet clamped, from a partition's values. Returns false for an HDR mode. */
static bool unpack_endpoints(enum endpoint_mode mode, const uint8_t *v, i32x4 pair[2])
{
    switch (mode) {
    case LUMINANCE:
    case LUMINANCE_ALPHA:
    case LUMINANCE_ALPHA_OFFSET:
        for (unsigned i = 0; i < 2; i++)
            pair[i] = gray(v[i], mode == LUMINANCE ? 255 : v[2 + i]);
        if (mode == LUMINANCE_ALPHA_OFFSET)
            apply_offsets(pair);
        return true;
    case LUMINANCE_OFFSET:
        pair[0] = gray(v[0] >> 2 | (v[1] & 0xc0), 255);
        pair[1] = pair[0] + gray(v[1] & 0x3f, 0);
        return true;
    case RGB_SCALED:
    case RGB_SCALED_ALPHA:
        pair[1] = (i32x4){v[0], v[1], v[2], mode == RGB_SCALED ? 255 : v[5]};
        pair[0] = pair[1] * v[3] >> 8;
        pair[0][3] = mode == RGB_SCALED ? 255 : v[4];
        return true;
    case RGB:
    case RGB_OFFSET:
    case RGBA:
    case RGBA_OFFSET:
        for (unsigned i = 0; i < 2; i++)
            pair[i] = (i32x4){v[i], v[2 + i], v[4 + i], rgb_mode_has_alpha(mode) ? v[6 + i] : 0};
        if (mode == RGB_OFFSET || mode == RGBA_OFFSET)
            apply_offsets(pair);
        if (!rgb_mode_has_alpha(mode))
            pair[0][3] = pair[1][3] = 255;
        order_endpoints(pair);
        return true;
    default: return false;
    }
}

static bool takes_hdr(const struct format *format)
{
    return format->numeric == NUMERIC_SFLOAT;
}

/* Reads each partition's two endpoints, and widens them to 16 bits. */
static void read_endpoints(const struct format *format, uint128 block, const struct header *header,
                           struct astc_endpoints *endpoints)
{
    uint8_t values[MAX_COLOR_VALUES + ASTC_SEQUENCE_SLACK];
    astc_read_colors(block >> header->color_start, header->color_range, header->color_count, values);
    const uint8_t *next = values;
    for (unsigned i = 0; i < header->partition_count; next += color_value_count(header->endpoint_modes[i++])) {
        i32x4 pair[2];
        bool is_ldr = unpack_endpoints(header->endpoint_modes[i], next, pair);
        if (!is_ldr && takes_hdr(format)) {
            endpoints[i] = astc_unpack_hdr_endpoints(header->endpoint_modes[i], next);
            continue;
        }
        endpoints[i].is_hdr = (i32x4){0};
        for (unsigned end = 0; end < 2; end++) {
            i32x4 color = i32x4_from_rgba8(is_ldr ? i32x4_to_rgba8(pair[end]) : ERROR_COLOR);
            endpoints[i].colors[end] = color << 8 | (format->numeric == NUMERIC_SRGB ? gray(0x80, 0x80) : color);
        }
    }
}

static uint32_t partition_hash(uint32_t value)
{
    value ^= value >> 15;
    value *= 0xeede0891; /* (1 - 2^17) * (1 + 2^7) * (1 + 2^4) */
    value ^= value >> 5;
    value *= 0x10001;
    value ^= value >> 7;
    value ^= value >> 3;
    value ^= value << 6;
    return value ^ value >> 17;
}

/*
 * The seed gives each partition a sawtooth function over the block. A texel belongs to the partition whose function is
 * highest there, or to the first of them in a tie.
 */
static void find_partitions(const struct format *format, const struct header *header, uint8_t *partitions)
{
    unsigned count = header->partition_count;
    unsigned seed = header->partition_seed;
    uint32_t hash = partition_hash(seed + (count - 1) * 1024);
    unsigned shifts[2] = {count == 3 ? 6 : 5, seed & 2 ? 4 : 5};
    unsigned scale = format->block_width * format->block_height < SMALL_BLOCK_TEXELS ? 2 : 1;
    const u16x16 columns = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};

    u16x16 teeth[MAX_PARTITIONS];
    uint16_t row_steps[MAX_PARTITIONS];
    for (unsigned i = 0; i < count; i++) {
        unsigned x_root = bit_field(hash, 8 * i, 4);
        unsigned y_root = bit_field(hash, 8 * i + 4, 4);
        teeth[i] =
            columns * (uint16_t)((x_root * x_root >> shifts[seed & 1]) * scale) + (uint16_t)(hash >> (14 - 4 * i));
        row_steps[i] = (y_root * y_root >> shifts[~seed & 1]) * scale;
    }
    for (unsigned y = 0; y < format->block_height; y++) {
        u16x16 highest = {0};
        u16x16 owner = {0};
        for (unsigned i = 0; i < count; i++) {
            u16x16 height = teeth[i] & 63;
            u16x16 wins = (u16x16)(height > highest);
            highest ^= (highest ^ height) & wins;
            owner ^= (owner ^ (uint16_t)i) & wins;
            teeth[i] += row_steps[i];
        }
        u8x32 bytes = u8x32_from_u16(owner, owner);
        memcpy(&partitions[y * format->block_width], &bytes, MAX_BLOCK_SIDE);
    }
}

static uint64_t reverse_bits(uint64_t value)
{
    value = (value & 0x5555555555555555) << 1 | (value >> 1 & 0x5555555555555555);
    value = (value & 0x3333333333333333) << 2 | (value >> 2 & 0x3333333333333333);
    value = (value & 0x0f0f0f0f0f0f0f0f) << 4 | (value >> 4 & 0x0f0f0f0f0f0f0f0f);
    return __builtin_bswap64(value);
}

static void place_in_grid(unsigned texel_count, unsigned grid_size, struct grid_position *positions)
{
    unsigned step = (1024 + texel_count / 2) / (texel_count - 1);
    for (unsigned i = 0; i < texel_count; i++) {
        unsigned position = (step * i * (grid_size - 1) + 32) >> 6;
        positions[i] = (struct grid_position){position >> 4, position & 15};
    }
}

/*
 * Finds each texel's weights, by bilinear infill if the grid is smaller than the block. The first plane's weight is in
 * the low 16 bits and the second's in the high ones, so that one multiplication serves both.
 */
static void read_weights(const struct format *format, uint128 block, struct weight_grid grid, uint32_t *weights)
{
    uint8_t stored[MAX_WEIGHTS + ASTC_SEQUENCE_SLACK];
    uint128 reversed = (uint128)reverse_bits(block) << 64 | reverse_bits(block >> 64);
    astc_read_weights(reversed, grid.range, weight_count(grid), stored);

    /* The infill reads one row and column past the grid, with a factor of zero. */
    uint32_t cells[MAX_WEIGHTS + MAX_BLOCK_SIDE + 1];
    unsigned cell_count = grid.width * grid.height;
    bool is_complete = grid.width == format->block_width && grid.height == format->block_height;
    for (unsigned i = 0; i < cell_count; i++)
        (is_complete ? weights : cells)[i] = stored[i * grid.planes] | stored[(i + 1) * grid.planes - 1] << 16;
    if (is_complete)
        return;
    memset(&cells[cell_count], 0, (MAX_BLOCK_SIDE + 1) * sizeof cells[0]);

    struct grid_position columns[MAX_BLOCK_SIDE], rows[MAX_BLOCK_SIDE];
    unsigned width = format->block_width;
    unsigned height = format->block_height;
    place_in_grid(width, grid.width, columns);
    place_in_grid(height, grid.height, rows);
    for (unsigned y = 0; y < height; y++) {
        for (unsigned x = 0; x < width; x++) {
            const uint32_t *upper = &cells[rows[y].cell * grid.width + columns[x].cell];
            const uint32_t *lower = upper + grid.width;
            unsigned right = columns[x].fraction;
            unsigned down = rows[y].fraction;
            unsigned both = (right * down + 8) >> 4;
            uint32_t sum = upper[0] * (16 + both - right - down) + upper[1] * (right - both) +
                           lower[0] * (down - both) + lower[1] * both;
            *weights++ = (sum + 0x00080008) >> 4 & 0x007f007f;
        }
    }
}

/* How the 16-bit channels of a colour become a texel. */
enum output { OUTPUT_NEAREST_BYTES, OUTPUT_TOP_BYTES, OUTPUT_FLOATS };

static void store_halves(const struct format *format, u16x4 halves, union block_texels *texels, size_t index)
{
    if (format->decoded == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32)
        texels->rgba[index] = astc_to_shared_exponent(halves);
    else
        memcpy(&texels->words[4 * index], &halves, sizeof halves);
}

static uint32_t narrow(i32x4 color, enum output output)
{
    if (output == OUTPUT_TOP_BYTES)
        return i32x4_to_rgba8(color >> 8);

    /* Divides by 257, to nearest. */
    i32x4 raised = color + 128;
    return i32x4_to_rgba8((raised - (raised >> 8)) >> 8);
}

/* The extent is only a hint, but one that is empty makes the block illegal. */
static bool is_legal_void_extent(const struct format *format, uint128 block)
{
    enum { RESERVED_BITS = 3, COORDINATE_BITS = 13 };
    uint64_t extent = (uint64_t)block >> 12;
    bool is_legal = bit_field(block, 0, 9) == VOID_EXTENT_MARK && bit_field(block, 10, 2) == RESERVED_BITS &&
                    (takes_hdr(format) || !bit_field(block, VOID_EXTENT_HDR_BIT, 1));
    for (unsigned low = 0; low < 4 * COORDINATE_BITS && extent != low_bits(4 * COORDINATE_BITS);
         low += 2 * COORDINATE_BITS)
        is_legal &= bit_field(extent, low, COORDINATE_BITS) < bit_field(extent, low + COORDINATE_BITS, COORDINATE_BITS);
    return is_legal;
}

/* A void-extent block has one colour, of UNORM channels or of halves. An illegal block has the error colour. */
static void fill_with_one_color(const struct format *format, uint128 block, enum output output,
                                union block_texels *texels)
{
    unsigned count = format->block_width * format->block_height;
    bool is_legal = is_legal_void_extent(format, block);
    u16x4 stored = (u16x4)(uint64_t)(block >> 64);
    i32x4 color = i32x4_from_rgba8(ERROR_COLOR) * 0x101;
    if (is_legal)
        color = __builtin_convertvector(stored, i32x4);
    if (output != OUTPUT_FLOATS) {
        uint32_t texel = narrow(color, output);
        for (unsigned i = 0; i < count; i++)
            texels->rgba[i] = texel;
        return;
    }
    u16x4 halves = is_legal && bit_field(block, VOID_EXTENT_HDR_BIT, 1) ? stored : astc_to_halves(color, (i32x4){0});
    for (unsigned i = 0; i < count; i++)
        store_halves(format, halves, texels, i);
}

static i32x4 interpolate(const i32x4 pair[2], uint32_t weights, i32x4 plane_shifts)
{
    i32x4 weight = (int32_t)weights >> plane_shifts & 0xffff;
    return pair[0] + (((pair[1] - pair[0]) * weight + 32) >> 6);
}

static enum output output_of(const struct format *format)
{
    if (takes_hdr(format))
        return OUTPUT_FLOATS;
    return format->numeric == NUMERIC_SRGB || format->codec == CODEC_ASTC_UNORM8 ? OUTPUT_TOP_BYTES
                                                                                 : OUTPUT_NEAREST_BYTES;
}

void codec_decode_astc(const struct format *format, const uint8_t *block, union block_texels *texels)
{
    uint128 bits = load_u128(block);
    enum output output = output_of(format);
    struct header header;
    if (!read_header(format, bits, &header)) {
        fill_with_one_color(format, bits, output, texels);
        return;
    }

    struct astc_endpoints endpoints[MAX_PARTITIONS];
    read_endpoints(format, bits, &header, endpoints);
    uint32_t weights[MAX_BLOCK_TEXELS];
    read_weights(format, bits, header.grid, weights);
    uint8_t partitions[MAX_BLOCK_TEXELS] = {0};
    if (header.partition_count > 1)
        find_partitions(format, &header, partitions);

    /* With one plane, both halves of a weight are equal and the choice of channel does not matter. */
    i32x4 plane_shifts = ((i32x4){0, 1, 2, 3} == (int)header.second_plane_channel) & 16;
    unsigned count = format->block_width * format->block_height;
    if (output != OUTPUT_FLOATS) {
        for (unsigned i = 0; i < count; i++)
            texels->rgba[i] = narrow(interpolate(endpoints[partitions[i]].colors, weights[i], plane_shifts), output);
        return;
    }
    for (unsigned i = 0; i < count; i++) {
        const struct astc_endpoints *ends = &endpoints[partitions[i]];
        store_halves(format, astc_to_halves(interpolate(ends->colors, weights[i], plane_shifts), ends->is_hdr), texels,
                     i);
    }
}
