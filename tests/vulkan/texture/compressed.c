/* Sampling compressed images, however their blocks were written. */
#include "harness/submission.h"
#include "harness/targets.h"

#define BC1 VK_FORMAT_BC1_RGBA_UNORM_BLOCK

/* The last column and row of blocks reach beyond the image. */
#define WIDTH 30
#define HEIGHT 18
#define COLUMNS 8
#define ROWS 5

typedef void texel_decoder(uint64_t block, uint32_t x, uint32_t y, color *texel);

static void decode_bc1(uint64_t block, uint32_t x, uint32_t y, color *texel)
{
    const uint16_t ends[] = {(uint16_t)block, (uint16_t)(block >> 16)};
    color c[2];
    for (int i = 0; i < 2; i++)
        c[i] = (color){ends[i] >> 11, ends[i] >> 5 & 63, ends[i] & 31, 1} / (color){31, 63, 31, 1};
    const color four[] = {c[0], c[1], (2 * c[0] + c[1]) / 3, (c[0] + 2 * c[1]) / 3};
    const color three[] = {c[0], c[1], (c[0] + c[1]) / 2, {0}};
    *texel = (ends[0] > ends[1] ? four : three)[block >> (32 + 2 * (4 * y + x)) & 3];
}

#define ETC2_DIFFERENTIAL (UINT64_C(2) << 24)

/* The individual mode only. */
static void decode_etc2(uint64_t block, uint32_t x, uint32_t y, color *texel)
{
    static const int modifiers[][2] = {{2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183}};
    uint64_t bits = __builtin_bswap64(block);
    uint32_t half = (bits >> 32 & 1 ? y : x) / 2, place = 4 * x + y;
    int modifier = modifiers[bits >> (37 - 3 * half) & 7][bits >> place & 1] * (bits >> (16 + place) & 1 ? -1 : 1);
    for (uint32_t i = 0; i < 3; i++)
        (*texel)[i] = fmin(fmax(17 * (int)(bits >> (60 - 8 * i - 4 * half) & 15) + modifier, 0), 255) * LSB;
    (*texel)[3] = 1;
}

static struct buffer any_blocks(void)
{
    return any_words(sizeof(uint64_t[ROWS][COLUMNS]) / sizeof(uint32_t));
}

static void record_copy(VkCommandBuffer commands, const struct buffer *blocks, const struct image *image)
{
    VkBufferImageCopy region = image_level_region(image, 0);
    vkCmdCopyBufferToImage(commands, blocks->handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    commands_barrier(commands);
}

static struct target create_target(void)
{
    return target_create((VkExtent3D){WIDTH, HEIGHT, 1}, NULL, 0);
}

static void check_texels(const struct target *target, const struct buffer *blocks, texel_decoder *decode)
{
    color *expected = colors_create((size_t)WIDTH * HEIGHT);
    for (uint32_t y = 0; y < HEIGHT; y++)
        for (uint32_t x = 0; x < WIDTH; x++)
            decode(((uint64_t *)blocks->data)[y / 4 * COLUMNS + x / 4], x % 4, y % 4, &expected[y * WIDTH + x]);
    check_pixels(&target->image, 0, expected, decode == decode_bc1 ? 2 * LSB : LSB / 100);
}

static struct target show_blocks(VkFormat format, const struct buffer *blocks)
{
    struct image image = image_create((struct image){format, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    struct target target = create_target();
    VkCommandBuffer commands = commands_begin();
    record_copy(commands, blocks, &image);
    target_record(commands, &target, showing(&image), 3);
    commands_run(commands);
    return target;
}

static void check_copied_blocks(VkFormat format, const struct buffer *blocks, texel_decoder *decode)
{
    struct target target = show_blocks(format, blocks);
    check_texels(&target, blocks, decode);
}

TEST(bc1_blocks_are_sampled)
{
    assert_true(gpu.features.textureCompressionBC);
    struct buffer blocks = any_blocks();
    check_copied_blocks(BC1, &blocks, decode_bc1);
}

/* Eight draws read the level often enough for it to be decoded, before each write and after it. */
TEST(much_sampled_blocks_follow_large_and_small_writes)
{
    struct image image = image_create((struct image){BC1, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    struct target target = create_target();
    struct pipeline_info state = showing(&image);
    struct buffer blocks = any_blocks();
    for (int round = 0; round < 3; round++) {
        describe_round("write %d", round);
        VkBufferImageCopy region = image_level_region(&image, 0);
        if (round == 1)
            blocks = any_blocks();
        if (round == 2) {
            *(uint64_t *)blocks.data ^= UINT64_MAX;
            region.imageExtent = (VkExtent3D){4, 4, 1};
        }
        VkCommandBuffer commands = commands_begin();
        vkCmdCopyBufferToImage(commands, blocks.handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
        commands_barrier(commands);
        commands_run(commands);
        for (int draw = 0; draw < 8; draw++) {
            target_draw(&target, state, 3);
            check_texels(&target, &blocks, decode_bc1);
        }
    }
}

TEST(etc2_blocks_are_sampled)
{
    need("textureCompressionETC2");
    struct buffer blocks = any_blocks();
    for (int i = 0; i < ROWS * COLUMNS; i++)
        ((uint64_t *)blocks.data)[i] &= ~ETC2_DIFFERENTIAL;
    check_copied_blocks(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, &blocks, decode_etc2);
}

/* A void-extent block has one colour, in four 16-bit channels. tests/unit/image decodes the other kinds of block. */
static void check_astc_footprint(VkFormat format, uint32_t block_width, uint32_t block_height)
{
    describe_round("blocks of %u by %u", block_width, block_height);
    const uint64_t void_extent = UINT64_C(0xFFFFFFFFFFFFFDFC);
    uint32_t columns = (WIDTH + block_width - 1) / block_width;
    struct astc_block {
        uint64_t header;
        uint16_t channels[4];
    };
    struct buffer buffer = any_words(sizeof(struct astc_block[ROWS][COLUMNS]) / sizeof(uint32_t));
    struct astc_block *blocks = buffer.data;
    for (int i = 0; i < ROWS * COLUMNS; i++)
        blocks[i].header = void_extent;

    color *expected = colors_create((size_t)WIDTH * HEIGHT);
    for (uint32_t y = 0; y < HEIGHT; y++) {
        for (uint32_t x = 0; x < WIDTH; x++) {
            const uint16_t *channels = blocks[y / block_height * columns + x / block_width].channels;
            expected[y * WIDTH + x] = (color){channels[0], channels[1], channels[2], channels[3]} / UINT16_MAX;
        }
    }
    struct target target = show_blocks(format, &buffer);
    check_pixels(&target.image, 0, expected, LSB);
}

TEST(astc_blocks_of_every_footprint_are_sampled)
{
    need("textureCompressionASTC_LDR");
#define FOOTPRINT(width, height) check_astc_footprint(VK_FORMAT_ASTC_##width##x##height##_UNORM_BLOCK, width, height)
    FOOTPRINT(4, 4);
    FOOTPRINT(5, 4);
    FOOTPRINT(5, 5);
    FOOTPRINT(6, 5);
    FOOTPRINT(6, 6);
    FOOTPRINT(8, 5);
    FOOTPRINT(8, 6);
    FOOTPRINT(8, 8);
    FOOTPRINT(10, 5);
    FOOTPRINT(10, 6);
    FOOTPRINT(10, 8);
    FOOTPRINT(10, 10);
    FOOTPRINT(12, 10);
    FOOTPRINT(12, 12);
#undef FOOTPRINT
}

/* A BC1 image with a view of its texels and one of its blocks. */
struct writable {
    struct image texels, blocks;
};

static struct writable writable_create(VkImageUsageFlags usage)
{
    struct image image = image_create((struct image){BC1, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | usage,
                                                     .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT |
                                                              VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT |
                                                              VK_IMAGE_CREATE_EXTENDED_USAGE_BIT});
    struct writable writable = {image_viewed_as(image, BC1, VK_IMAGE_USAGE_SAMPLED_BIT),
                                image_viewed_as(image, VK_FORMAT_R32G32_UINT, usage)};
    writable.blocks.width = COLUMNS;
    writable.blocks.height = ROWS;
    return writable;
}

static void record_stores(VkCommandBuffer commands, const struct buffer *blocks, const struct writable *image)
{
    struct set set = SET_OF(storage_buffer(blocks), storage_image(&image->blocks));
    struct pipeline pipeline = compute_pipeline_create("store_blocks.comp", 0, &set);
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, COLUMNS, ROWS, 1);
}

/* The last stores bring back what the first wrote, with a copy of other blocks between them. */
TEST(stored_blocks_are_sampled_after_a_global_barrier)
{
    struct writable image = writable_create(VK_IMAGE_USAGE_STORAGE_BIT);
    struct buffer stored = any_blocks(), copied = any_blocks();
    struct target targets[] = {create_target(), create_target(), create_target()};
    VkCommandBuffer commands = commands_begin();
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        if (i == 1)
            record_copy(commands, &copied, &image.texels);
        else
            record_stores(commands, &stored, &image);
        commands_barrier(commands);
        target_record(commands, &targets[i], showing(&image.texels), 3);
    }
    commands_run(commands);
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        check_texels(&targets[i], i == 1 ? &copied : &stored, decode_bc1);
}

/* A blit reads here, since a render pass would bring dependencies of its own. */
static void check_stores_then_blit(bool by_semaphore)
{
    struct writable image = writable_create(VK_IMAGE_USAGE_STORAGE_BIT);
    struct buffer blocks = any_blocks();
    struct target target = create_target();
    struct semaphore_point stored = {.semaphore = by_semaphore ? create_semaphore(VK_SEMAPHORE_TYPE_BINARY) : NULL};
    VkCommandBuffer commands = commands_begin();
    record_stores(commands, &blocks, &image);
    if (by_semaphore) {
        CHECK(vkEndCommandBuffer(commands));
        submit(commands, (struct submission){.signal = stored});
        commands = commands_begin();
    } else {
        commands_barrier(commands);
    }
    image_blit(commands, &image.texels, 0, &target.image, 0, VK_FILTER_NEAREST);
    commands_barrier(commands);
    CHECK(vkEndCommandBuffer(commands));
    submit(commands, (struct submission){.wait = stored});
    check_texels(&target, &blocks, decode_bc1);
}

TEST(stored_blocks_are_blitted_after_a_global_barrier)
{
    check_stores_then_blit(false);
}

TEST(stored_blocks_are_blitted_after_a_semaphore)
{
    check_stores_then_blit(true);
}

/* Nothing but the dependencies of the two render passes lies between the write and the read. */
TEST(rendered_blocks_are_sampled_in_the_next_pass)
{
    struct writable image = writable_create(VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    struct buffer blocks = any_blocks();
    uint32_t *words = blocks.data;
    for (int i = 2; i < 2 * ROWS * COLUMNS; i++)
        words[i] = words[i % 2];
    struct pass clear = pass_create((struct pass_info){.colors = {&image.blocks}});
    clear.clear_color = (VkClearColorValue){.uint32 = {words[0], words[1]}};
    struct target target = create_target();
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &clear);
    vkCmdEndRenderPass(commands);
    target_record(commands, &target, showing(&image.texels), 3);
    commands_run(commands);
    check_texels(&target, &blocks, decode_bc1);
}
