#include "support.h"

#include <inttypes.h>

#define MAGENTA 0xffff00ffU
#define DIGEST_BLOCKS 128

static bool is_compressed(const struct format *format)
{
    return format->encoding == ENCODING_COMPRESSED;
}

static struct transfer_decode random_decode(const struct format *format, VkExtent3D extent)
{
    struct transfer_decode decode = {.box.extent = extent};
    decode.blocks = random_surface(format, extent, 1);
    decode.decoded = random_surface(format_get(format->decoded), extent, 1);
    return decode;
}

static void free_decode(const struct transfer_decode *decode)
{
    free(decode->blocks.texels);
    free(decode->decoded.texels);
}

static void decode_one(const struct format *format, const void *block, void *texels)
{
    const struct format *decoded = format_get(format->decoded);
    VkExtent3D extent = {format->block_width, format->block_height, 1};
    struct transfer_decode decode = {
        {.texels = (uint8_t *)block, .format = format},
        {texels, decoded, extent.width, extent.height, 1, 1, .row_pitch = extent.width * decoded->block_bytes},
        {{0}, extent},
    };
    transfer_decode(NULL, &decode);
}

static double model_bc1(const uint8_t *block, bool has_black, unsigned texel, unsigned channel)
{
    const struct format *colors = FORMAT(R5G6B5_UNORM_PACK16);
    double first = model_value(colors, block, channel), second = model_value(colors, block + 2, channel);
    unsigned index = block[4 + texel / 4] >> texel % 4 * 2 & 3;
    if (has_black && (block[0] | block[1] << 8) <= (block[2] | block[3] << 8))
        return (double[]){first, second, (first + second) / 2, 0}[index];
    return (double[]){first, second, (2 * first + second) / 3, (first + 2 * second) / 3}[index];
}

static double model_bc4(const uint8_t *block, bool is_signed, unsigned texel)
{
    const struct format *ends = is_signed ? FORMAT(R8G8_SNORM) : FORMAT(R8G8_UNORM);
    double first = model_value(ends, block, 0), second = model_value(ends, block, 1);
    uint64_t bits;
    memcpy(&bits, block, sizeof bits);
    int index = (int)(bits >> (16 + 3 * texel) & 7);
    if (index < 2)
        return index ? second : first;
    if (is_signed ? (int8_t)block[0] > (int8_t)block[1] : block[0] > block[1])
        return ((8 - index) * first + (index - 1) * second) / 7;
    if (index < 6)
        return ((6 - index) * first + (index - 1) * second) / 5;
    return index == 7 ? 1 : -is_signed;
}

static double model_s3tc(const struct format *format, const uint8_t *block, unsigned texel, unsigned channel)
{
    if (!format->channels[channel].bits)
        return channel == 3;
    if (format->codec == CODEC_RGTC)
        return model_bc4(block + 8 * channel, format_is_signed(format), texel);
    if (format->codec == CODEC_BC1)
        return model_bc1(block, true, texel, channel);
    if (channel < 3)
        return model_bc1(block + 8, false, texel, channel);
    return format->codec == CODEC_BC2 ? (block[texel / 2] >> texel % 2 * 4 & 15) / 15.0
                                      : model_bc4(block, false, texel);
}

static bool is_linear_s3tc(const struct format *format)
{
    return is_compressed(format) && format->codec <= CODEC_RGTC && format->numeric != NUMERIC_SRGB;
}

static void test_bc1_to_bc5_give_the_nearest_codes(UNUSED void **state)
{
    for (const struct format *format = NULL; next_format(&format, is_linear_s3tc);) {
        const struct format *decoded = format_get(format->decoded);
        for (unsigned round = 0; round < 2000; round++) {
            uint8_t block[16], texels[64];
            fill_random(block, sizeof block);
            decode_one(format, block, texels);
            for (unsigned i = 0; i < 64; i++)
                assert_channel_near(decoded, texels + i / 4 * decoded->block_bytes, i % 4,
                                    model_s3tc(format, block, i / 4, i % 4), 0);
        }
    }
}

static void test_signed_eac(UNUSED void **state)
{
    /* Base, multiplier and table 13, then the indices 3 and 7, whose modifiers are -10 and 9. */
    const struct {
        uint8_t block[8];
        int16_t upper, lower;
    } cases[] = {
        {{60, 0x2d, 0x7c}, 320 * 32 + 10, 624 * 32 + 19},
        {{60, 0x0d, 0x7c}, 470 * 32 + 14, 489 * 32 + 15},
        {{0x80, 0x1d, 0x7c}, -32767, -(944 * 32 + 29)},
    };
    for (unsigned i = 0; i < ARRAY_SIZE(cases); i++) {
        int16_t texels[4][4];
        decode_one(FORMAT(EAC_R11_SNORM_BLOCK), cases[i].block, texels);
        assert_int_equal(texels[0][0], cases[i].upper);
        assert_int_equal(texels[1][0], cases[i].lower);
    }
}

/* One partition and a 4x4 grid of 2-bit weights, which are 0, 21, 43 and 64 along each row. */
static void astc_ramp(unsigned endpoint_mode, uint64_t block[2])
{
    block[0] = 0x42 | endpoint_mode << 13 | 10 << 17 | UINT64_C(250) << 25;
    block[1] = UINT64_C(0x27272727) << 32;
}

static void test_astc_luminance_ramp(UNUSED void **state)
{
    const double weights[] = {0, 21, 43, 64};
    uint64_t block[2];
    uint32_t linear[16], srgb[16];
    astc_ramp(0, block);
    decode_one(FORMAT(ASTC_4x4_UNORM_BLOCK), block, linear);
    decode_one(FORMAT(ASTC_4x4_SRGB_BLOCK), block, srgb);
    for (unsigned i = 0; i < 16; i++) {
        uint32_t expected = lround(10 + 240 * weights[i % 4] / 64) * 0x010101 + 0xff000000;
        assert_int_equal(linear[i], expected);
        assert_int_equal(srgb[i], expected);
    }
}

static void check_astc_color(uint64_t low, uint64_t high, uint32_t color)
{
    uint32_t texels[16];
    decode_one(FORMAT(ASTC_4x4_SRGB_BLOCK), (uint64_t[]){low, high}, texels);
    for (unsigned i = 0; i < 16; i++)
        assert_int_equal(texels[i], color);
}

static void test_astc_constant_and_illegal_blocks(UNUSED void **state)
{
    const uint64_t color = 0x44ff330022801100, no_extent = ~UINT64_C(0xfff);
    const uint64_t unit_extent = UINT64_C(1) << 25 | UINT64_C(1) << 51;
    check_astc_color(no_extent | 0xdfc, color, 0x44332211);
    check_astc_color(unit_extent | 0xdfc, color, 0x44332211);
    check_astc_color(0xdfc, color, MAGENTA);             /* an empty extent */
    check_astc_color(no_extent | 0xffc, color, MAGENTA); /* an HDR colour */
    check_astc_color(no_extent | 0x5fc, color, MAGENTA); /* a reserved bit */
    check_astc_color(0, 0, MAGENTA);                     /* a reserved block mode */
    check_astc_color(0xc2, 0, MAGENTA);                  /* a grid wider than the block */
    check_astc_color(0x1c42, 0, MAGENTA);                /* two planes with four partitions */

    uint64_t hdr[2];
    astc_ramp(2, hdr);
    check_astc_color(hdr[0], hdr[1], MAGENTA);
}

static uint64_t digest_of_random_blocks(struct pool *pool, const struct format *format)
{
    VkExtent3D extent = {DIGEST_BLOCKS * format->block_width, DIGEST_BLOCKS * format->block_height, 1};
    struct transfer_decode decode = random_decode(format, extent);
    seed_random(format->vk);
    for (uint32_t row = 0; row < DIGEST_BLOCKS; row++)
        fill_random(surface_row(&decode.blocks, row, 0, 0), DIGEST_BLOCKS * format->block_bytes);
    transfer_decode(pool, &decode);

    uint64_t digest = 0;
    for (uint32_t row = 0; row < extent.height; row++) {
        const uint8_t *bytes = surface_row(&decode.decoded, row, 0, 0);
        for (uint32_t i = 0; i < extent.width * decode.decoded.format->block_bytes; i++)
            digest = (digest ^ bytes[i]) * 0x100000001b3 + 1;
    }
    free_decode(&decode);
    return digest;
}

/*
 * Random blocks reach every mode. The texels behind these digests were compared with SwiftShader's:
 * equal for BC6H, BC7 and ETC2, and within one code for EAC (of 11 bits) and LDR ASTC. For HDR ASTC,
 * the decoder was compared with the one in the Vulkan CTS, on other random blocks.
 */
static void test_random_blocks_keep_their_digests(void **state)
{
    const struct {
        const struct format *format;
        uint64_t digest;
    } cases[] = {
        {FORMAT(BC6H_UFLOAT_BLOCK), 0x76d9e385e5915d3e},
        {FORMAT(BC6H_SFLOAT_BLOCK), 0xc5fffd10e3a90ae9},
        {FORMAT(BC7_UNORM_BLOCK), 0xcb6ffbdf24d55098},
        {FORMAT(ETC2_R8G8B8_UNORM_BLOCK), 0x4fa985fb17c22e22},
        {FORMAT(ETC2_R8G8B8A1_UNORM_BLOCK), 0x1af9fa037d03e2cb},
        {FORMAT(ETC2_R8G8B8A8_UNORM_BLOCK), 0x1b87de0b7e257d83},
        {FORMAT(EAC_R11G11_UNORM_BLOCK), 0x4d66d2c24676de94},
        {FORMAT(ASTC_4x4_UNORM_BLOCK), 0x9ca1f73242231e38},
        {FORMAT(ASTC_6x5_SRGB_BLOCK), 0x0e315c647900d4bd},
        {FORMAT(ASTC_8x8_UNORM_BLOCK), 0xc40d40669d080519},
        {FORMAT(ASTC_10x6_UNORM_BLOCK), 0x0b272fe8eeac155f},
        {FORMAT(ASTC_12x12_SRGB_BLOCK), 0x63467eea0659d439},
        {FORMAT(ASTC_4x4_SFLOAT_BLOCK), 0xcf4977b34f2b5ce2},
        {FORMAT(ASTC_12x10_SFLOAT_BLOCK), 0xacaeffdfcbc522e6},
    };
    bool all_match = true;
    for (unsigned i = 0; i < ARRAY_SIZE(cases); i++) {
        uint64_t digest = digest_of_random_blocks(*state, cases[i].format);
        if (digest != cases[i].digest)
            print_error("%s has the digest 0x%016" PRIx64 "\n", cases[i].format->name, digest);
        all_match &= digest == cases[i].digest;
    }
    assert_true(all_match);
}

static void test_only_the_covering_blocks_are_decoded(void **state)
{
    for (const struct format *format = NULL; next_format(&format, is_compressed);) {
        uint32_t width = format->block_width, height = format->block_height;
        struct transfer_decode decode = random_decode(format, (VkExtent3D){3 * width - 1, 3 * height - 3, 3});
        struct surface expected = copy_of_surface(&decode.decoded);
        size_t bytes = expected.format->block_bytes;
        for (uint32_t y = height; y < expected.height; y++) {
            for (uint32_t x = width; x < expected.width; x++) {
                uint8_t texels[12 * 12 * 8];
                decode_one(format, texel_at(&decode.blocks, x, y, 1, 0), texels);
                memcpy(texel_at(&expected, x, y, 1, 0), texels + (y % height * width + x % width) * bytes, bytes);
            }
        }

        /* The box starts inside a block, and ends past the image as a copy of whole blocks would. */
        decode.box = (struct box){{width + 1, 2 * height - 1, 1}, {width, height + 1, 1}};
        transfer_decode(*state, &decode);
        assert_memory_equal(decode.decoded.texels, expected.texels, surface_size(&expected));
        free_decode(&decode);
        free(expected.texels);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_bc1_to_bc5_give_the_nearest_codes),
        cmocka_unit_test(test_signed_eac),
        cmocka_unit_test(test_astc_luminance_ramp),
        cmocka_unit_test(test_astc_constant_and_illegal_blocks),
        cmocka_unit_test(test_random_blocks_keep_their_digests),
        cmocka_unit_test(test_only_the_covering_blocks_are_decoded),
    };
    return cmocka_run_group_tests(tests, create_pool, destroy_pool);
}
