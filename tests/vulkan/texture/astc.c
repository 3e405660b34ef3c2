/* ASTC's HDR blocks, and the decode modes. tests/unit/image decodes the endpoint modes that are not used here. */
#include <math.h>

#include "harness/submission.h"
#include "harness/targets.h"

#define HALVES VK_FORMAT_R16G16B16A16_SFLOAT
#define BYTES VK_FORMAT_R8G8B8A8_UNORM
#define SHARED_EXPONENT VK_FORMAT_E5B9G9R9_UFLOAT_PACK32

enum { SIDE = 24, MOST_BLOCKS = SIDE * SIDE / 16 };
enum kind { LDR_RAMP, LDR_CONSTANT, HDR_RAMP, HDR_CONSTANT };

/* A ramp is 4 x 4 texels with one partition, and has the weights 0, 21, 43 and 64 along each row. */
struct block {
    enum kind kind;
    uint16_t ends[2][4]; /* as they are interpolated. A constant block has only the first. */
};

static struct block any_block(enum kind kind, uint64_t bits[2])
{
    struct block block = {.kind = kind};
    if (kind == LDR_CONSTANT || kind == HDR_CONSTANT) {
        bits[0] = UINT64_C(0xFFFFFFFFFFFFFDFC) | (kind == HDR_CONSTANT) << 9;
        bits[1] = 0;
        for (unsigned i = 0; i < 4; i++) {
            block.ends[0][i] = kind == HDR_CONSTANT ? any_below(2 * 0x7C00) / 2 : any_bits() >> 16 >> 4 * i;
            block.ends[0][i] |= kind == HDR_CONSTANT && !any_below(4) ? 0x8000 : 0;
            bits[1] |= (uint64_t)block.ends[0][i] << 16 * i;
        }
        return block;
    }

    /* The endpoint modes 8 and 11 store six bytes. The top bits of blue choose the direct form of mode 11. */
    uint64_t values = 0;
    for (unsigned i = 0; i < 6; i++) {
        uint64_t value = kind == LDR_RAMP ? 128 * (i % 2) + any_below(128) : any_below(256) | (i >= 4 ? 0x80 : 0);
        block.ends[i % 2][i / 2] = kind == LDR_RAMP ? value * 0x101 : i >= 4 ? value << 9 : value << 8;
        values |= value << 8 * i;
    }
    block.ends[0][3] = block.ends[1][3] = kind == LDR_RAMP ? UINT16_MAX : 0x7800;
    bits[0] = 0x42 | (kind == LDR_RAMP ? 8 : 11) << 13 | values << 17;
    bits[1] = values >> 47 | UINT64_C(0x27272727) << 32;
    return block;
}

static double half_value(uint32_t half)
{
    int exponent = (int)(half >> 10 & 31);
    return (half >> 15 ? -1 : 1) * ldexp((half & 1023) + (exponent ? 1024 : 0), (exponent ? exponent : 1) - 25);
}

/* Keeps the `places` highest bits of `model`, and none below 2^-24. */
static double cut_like(double x, double model, int places)
{
    double unit = model > 0 ? fmax(ldexp(1, ilogb(model) + 1 - places), 0x1p-24) : 1;
    return floor(x / unit) * unit;
}

static double channel_of(const struct block *block, uint32_t x, unsigned channel, VkFormat mode)
{
    static const uint32_t weights[] = {0, 21, 43, 64};
    uint32_t weight = block->kind == LDR_RAMP || block->kind == HDR_RAMP ? weights[x % 4] : 0;
    uint32_t value = (block->ends[0][channel] * (64 - weight) + block->ends[1][channel] * weight + 32) / 64;
    if (block->kind == HDR_CONSTANT)
        return half_value(value);
    if (block->kind == HDR_RAMP) {
        uint32_t m = value % 2048;
        uint32_t curve = 3 * m + (m > 512 ? m - 512 : 0) + (m > 1536 ? m - 1536 : 0);
        return fmin(half_value(value / 2048 * 1024 + curve / 8), 65504);
    }
    if (mode == BYTES)
        return (value >> 8) / 255.0;
    return value == UINT16_MAX ? 1 : cut_like(value / 65536.0, value / 65536.0, 11);
}

static void decode_texel(const struct block *block, uint32_t x, VkFormat mode, color *texel)
{
    for (unsigned i = 0; i < 4; i++)
        (*texel)[i] = channel_of(block, x, i, mode);
    if (mode != SHARED_EXPONENT)
        return;
    double largest = fmax(fmax((*texel)[0], (*texel)[1]), (*texel)[2]);
    for (unsigned i = 0; i < 3; i++)
        (*texel)[i] = cut_like(fmax((*texel)[i], 0), largest, 9);
    (*texel)[3] = 1;
}

static struct image view_of(struct image image, VkFormat format, VkFormat mode)
{
    VkImageViewASTCDecodeModeEXT decode = {VK_STRUCTURE_TYPE_IMAGE_VIEW_ASTC_DECODE_MODE_EXT, NULL, mode};
    VkImageViewCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .pNext = mode ? &decode : NULL,
        .image = image.handle,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = format,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    CHECK(vkCreateImageView(gpu.device, &info, NULL, &image.view));
    OWN(vkDestroyImageView, image.view);
    return image;
}

/* Fills the image twice, and draws it often enough each time to read both its blocks and a decoded copy. */
static void check_view(struct image view, uint32_t block_side, enum kind first, enum kind last, VkFormat mode)
{
    struct target target = target_create((VkExtent3D){SIDE, SIDE, 1}, NULL, 0);
    struct pipeline_info state = showing(&view);
    struct buffer buffer = buffer_create(sizeof(uint64_t[MOST_BLOCKS][2]), NULL);
    color *expected = colors_create((size_t)SIDE * SIDE);
    for (int round = 0; round < 2; round++) {
        struct block blocks[MOST_BLOCKS];
        for (size_t i = 0; i < MOST_BLOCKS; i++)
            blocks[i] = any_block(first + i % (last + 1 - first), (uint64_t *)buffer.data + 2 * i);
        for (uint32_t y = 0; y < SIDE; y++)
            for (uint32_t x = 0; x < SIDE; x++)
                decode_texel(&blocks[y / block_side * (SIDE / block_side) + x / block_side], x, mode,
                             &expected[y * SIDE + x]);

        VkCommandBuffer commands = commands_begin();
        VkBufferImageCopy region = image_level_region(&view, 0);
        vkCmdCopyBufferToImage(commands, buffer.handle, view.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
        commands_barrier(commands);
        commands_run(commands);
        for (int draw = 0; draw < 8; draw++) {
            target_draw(&target, state, 3);
            check_pixels(&target.image, 0, expected, mode == BYTES ? 1e-6 : 0);
        }
    }
}

static struct image astc_image(VkFormat format, VkImageCreateFlags flags)
{
    return image_create((struct image){format, SIDE, SIDE, .usage = VK_IMAGE_USAGE_SAMPLED_BIT, .flags = flags});
}

TEST(hdr_blocks_are_sampled_exactly)
{
    need("textureCompressionASTC_HDR");
    check_view(astc_image(VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK, 0), 4, LDR_RAMP, HDR_CONSTANT, HALVES);
    check_view(astc_image(VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK, 0), 12, HDR_CONSTANT, HDR_CONSTANT, HALVES);
}

TEST(a_mutable_ldr_image_has_hdr_views)
{
    need("textureCompressionASTC_HDR");
    struct image image = astc_image(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT);
    check_view(view_of(image, VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK, 0), 4, LDR_RAMP, HDR_CONSTANT, HALVES);
}

TEST(each_view_of_an_image_decodes_in_its_own_mode)
{
    need("decodeModeSharedExponent");
    need("textureCompressionASTC_HDR");
    const VkFormat formats[] = {VK_FORMAT_ASTC_4x4_UNORM_BLOCK, VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK};
    const VkFormat modes[] = {HALVES, BYTES, SHARED_EXPONENT};
    for (size_t is_hdr = 0; is_hdr < COUNT_OF(formats); is_hdr++) {
        struct image image = astc_image(formats[is_hdr], 0);
        for (size_t i = 0; i < COUNT_OF(modes); i++) {
            describe_round("format %d, mode %d", formats[is_hdr], modes[i]);
            enum kind last = is_hdr && modes[i] != BYTES ? HDR_CONSTANT : LDR_CONSTANT;
            check_view(view_of(image, formats[is_hdr], modes[i]), 4, LDR_RAMP, last, modes[i]);
        }
    }
}
