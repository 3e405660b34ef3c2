/* A partly resident image holds what any other would, except for zeros in the blocks without memory. */
#include <string.h>

#include "harness/dispatch.h"
#include "sparse.h"

enum { WIDTH = 300, HEIGHT = 270, LAYERS = 2, LEVELS = 5 };

#define RGBA8 VK_FORMAT_R8G8B8A8_UNORM

/* Its blocks have memory like the black squares of a chessboard, and its mip tail has too. */
struct checkered {
    struct image image;
    VkExtent3D block;
    uint32_t first_tail_level;
};

static bool is_resident(const struct checkered *c, uint32_t level, uint32_t x, uint32_t y, uint32_t layer)
{
    return level >= c->first_tail_level || (x / c->block.width + y / c->block.height + layer + level) % 2 == 0;
}

static VkResult bind_box(const struct checkered *c, VkSparseImageMemoryBind bind)
{
    VkSparseImageMemoryBindInfo list = {c->image.handle, 1, &bind};
    return bind_and_wait((VkBindSparseInfo){.imageBindCount = 1, .pImageBinds = &list});
}

static void bind_level(const struct checkered *c, VkImageSubresource where, VkSparseMemoryBind *next)
{
    VkExtent3D size = image_level_extent(&c->image, where.mipLevel);
    for (uint32_t y = 0; y < size.height; y += c->block.height) {
        for (uint32_t x = 0; x < size.width; x += c->block.width) {
            if (!is_resident(c, where.mipLevel, x, y, where.arrayLayer))
                continue;
            VkExtent3D extent = {x + c->block.width < size.width ? c->block.width : size.width - x,
                                 y + c->block.height < size.height ? c->block.height : size.height - y, 1};
            CHECK(bind_box(c, (VkSparseImageMemoryBind){
                                  where, {(int32_t)x, (int32_t)y, 0}, extent, next->memory, next->memoryOffset, 0}));
            next->memoryOffset += next->size;
        }
    }
}

static void bind_checkered(struct checkered *c)
{
    VkMemoryRequirements needs;
    VkSparseImageMemoryRequirements sparse;
    vkGetImageMemoryRequirements(gpu.device, c->image.handle, &needs);
    vkGetImageSparseMemoryRequirements(gpu.device, c->image.handle, &(uint32_t){1}, &sparse);
    need_that(sparse.formatProperties.flags & VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT, "a single mip tail");
    c->block = sparse.formatProperties.imageGranularity;
    c->first_tail_level = sparse.imageMipTailFirstLod;
    VkSparseMemoryBind next = {sparse.imageMipTailOffset, needs.alignment, allocate_blocks(needs).memory, 0, 0};
    for (uint32_t level = 0; level < c->image.levels && level < c->first_tail_level; level++)
        for (uint32_t layer = 0; layer < c->image.layers; layer++)
            bind_level(c, (VkImageSubresource){VK_IMAGE_ASPECT_COLOR_BIT, level, layer}, &next);
    next.size = sparse.imageMipTailSize;
    VkSparseImageOpaqueMemoryBindInfo tail = {c->image.handle, 1, &next};
    if (c->first_tail_level < c->image.levels)
        CHECK(bind_and_wait((VkBindSparseInfo){.imageOpaqueBindCount = 1, .pImageOpaqueBinds = &tail}));
}

static struct image description(VkFormat format, uint32_t levels, VkSampleCountFlagBits samples,
                                VkImageUsageFlags usage)
{
    return (struct image){format, WIDTH, HEIGHT, levels, samples, usage, .layers = LAYERS};
}

static struct checkered create_checkered(struct image image)
{
    need("sparseResidencyImage2D");
    need_that(gpu.properties.sparseProperties.residencyNonResidentStrict, "strict residency");
    VkImageCreateInfo info = {
        VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = image.format,
        .extent = {image.width, image.height, 1},
        .mipLevels = image.levels,
        .arrayLayers = image.layers,
        .samples = image.samples,
        .usage = image.usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    uint32_t count;
    vkGetPhysicalDeviceSparseImageFormatProperties(gpu.physical_device, info.format, info.imageType, info.samples,
                                                   info.usage, info.tiling, &count, NULL);
    need_that(count, "such a partly resident image");
    CHECK(vkCreateImage(gpu.device, &info, NULL, &image.handle));
    OWN(vkDestroyImage, image.handle);
    struct checkered c = {.image = image.usage ? image_viewed_as(image, image.format, image.usage) : image};
    bind_checkered(&c);

    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                    .image = image.handle,
                                    .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, image.levels, 0, image.layers}};
    VkCommandBuffer commands = commands_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    commands_run(commands);
    return c;
}

static size_t texel_count(const struct image *image, uint32_t level)
{
    VkExtent3D size = image_level_extent(image, level);
    return (size_t)size.width * size.height * image->layers;
}

/* A copy of a level's texels, with zeros where the image has no memory. */
static void *with_holes(const struct checkered *c, uint32_t level, const void *texels, size_t bytes)
{
    VkExtent3D size = image_level_extent(&c->image, level);
    uint8_t *copy = case_memory(texel_count(&c->image, level) * bytes);
    for (size_t i = 0; i < texel_count(&c->image, level); i++)
        if (is_resident(c, level, i % size.width, i / size.width % size.height, i / size.width / size.height))
            memcpy(copy + i * bytes, (const uint8_t *)texels + i * bytes, bytes);
    return copy;
}

static void check_level(const struct image *image, uint32_t level, const void *expected, size_t bytes)
{
    assert_memory_equal(image_read(image, level, bytes), expected, texel_count(image, level) * bytes);
}

static void *write_any(const struct image *image, uint32_t level, size_t bytes)
{
    void *texels = any_words(texel_count(image, level) * bytes / sizeof(uint32_t) + 1).data;
    image_write(image, level, texels, bytes);
    return texels;
}

static uint32_t *all_texels(uint32_t word)
{
    uint32_t *texels = case_memory(sizeof *texels * WIDTH * HEIGHT * LAYERS);
    for (size_t i = 0; i < (size_t)WIDTH * HEIGHT * LAYERS; i++)
        texels[i] = word;
    return texels;
}

TEST(copies_keep_the_texels_of_resident_blocks)
{
    static const struct {
        VkFormat format;
        size_t bytes;
    } formats[] = {{VK_FORMAT_R8_UINT, 1}, {VK_FORMAT_R8G8B8_UINT, 3}, {RGBA8, 4}, {VK_FORMAT_R32G32B32A32_UINT, 16}};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        size_t bytes = formats[i].bytes;
        struct checkered c = create_checkered(description(formats[i].format, LEVELS, 1, 0));
        const void *expected[LEVELS];
        for (uint32_t level = 0; level < LEVELS; level++)
            expected[level] = with_holes(&c, level, write_any(&c.image, level, bytes), bytes);
        for (uint32_t level = 0; level < LEVELS; level++) {
            describe_round("level %u with %zu bytes a texel", level, bytes);
            check_level(&c.image, level, expected[level], bytes);
        }
    }
}

TEST(a_blit_reads_zeros_from_holes_and_writes_nothing_to_them)
{
    struct checkered c = create_checkered(description(RGBA8, 2, 1, 0));
    struct image plain = image_create(description(RGBA8, 2, 1, 0));
    image_write(&plain, 0, with_holes(&c, 0, write_any(&c.image, 0, 4), 4), 4);
    VkCommandBuffer commands = commands_begin();
    VkImageBlit region = {{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, LAYERS},
                          {{WIDTH - 7, 3, 0}, {5, HEIGHT, 1}},
                          {VK_IMAGE_ASPECT_COLOR_BIT, 1, 0, LAYERS},
                          {{0, HEIGHT / 2, 0}, {WIDTH / 2, 0, 1}}};
    VkImage images[] = {plain.handle, c.image.handle};
    for (size_t i = 0; i < COUNT_OF(images); i++)
        vkCmdBlitImage(commands, images[i], VK_IMAGE_LAYOUT_GENERAL, images[i], VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                       VK_FILTER_LINEAR);
    commands_run(commands);
    check_level(&c.image, 1, with_holes(&c, 1, image_read(&plain, 1, 4), 4), 4);
}

static const uint32_t *look_up(const struct image *image, uint32_t level)
{
    VkExtent3D size = image_level_extent(image, level);
    struct buffer results = zero_words(2 * texel_count(image, level));
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    struct set set = SET_OF(sampled_image(image, sampler), storage_buffer(&results));
    struct pipeline pipeline = compute_pipeline_create("sparse_lookups.comp", 0, &set);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &level, sizeof level);
    vkCmdDispatch(commands, (size.width + 15) / 16, size.height, image->layers);
    commands_run(commands);
    return results.data;
}

/* The bits that sparse_lookups.comp gives for texel number `index` of a level. */
static uint32_t residency_bits(const struct checkered *c, uint32_t level, size_t index)
{
    VkExtent3D size = image_level_extent(&c->image, level);
    uint32_t x = index % size.width;
    uint32_t y = index / size.width % size.height;
    uint32_t layer = index / size.width / size.height;
    bool are_all_resident = true;
    for (uint32_t corner = 0; corner < 4; corner++)
        are_all_resident &= is_resident(c, level, (x + corner % 2) % size.width, (y + corner / 2) % size.height, layer);
    return (is_resident(c, level, x, y, layer) ? 5 : 0) | are_all_resident << 1;
}

/* An image that is not sparse gives the texels to expect. A block of BC4 that is all zeros decodes to zeros. */
TEST(lookups_tell_whether_their_texels_are_resident)
{
    need("shaderResourceResidency");
    static const struct image images[] = {
        {RGBA8, WIDTH, HEIGHT, LEVELS, 1, VK_IMAGE_USAGE_SAMPLED_BIT, .layers = LAYERS},
        {VK_FORMAT_BC4_UNORM_BLOCK, 600, 264, 2, 1, VK_IMAGE_USAGE_SAMPLED_BIT, .layers = LAYERS},
    };
    for (size_t i = 0; i < COUNT_OF(images); i++) {
        struct checkered c = create_checkered(images[i]);
        struct image plain = image_create(images[i]);
        for (uint32_t level = 0; level < plain.levels; level++) {
            describe_round("level %u of format %d", level, plain.format);
            image_write(&plain, level, write_any(&c.image, level, 4), 4);
            uint32_t *expected = (uint32_t *)look_up(&plain, level);
            uint32_t zeros = plain.format == RGBA8 ? 0 : 0xff000000;
            for (size_t texel = 0; texel < texel_count(&plain, level); texel++) {
                assert_int_equal(expected[2 * texel + 1], 7);
                expected[2 * texel + 1] = residency_bits(&c, level, texel);
                expected[2 * texel] = expected[2 * texel + 1] & 1 ? expected[2 * texel] : zeros;
            }
            check_words(look_up(&c.image, level), expected, 2 * texel_count(&plain, level));
        }
    }
}

/* The image that is not sparse runs the same code, in which the atomic asks its descriptor. */
TEST(stores_and_atomics_leave_holes_out)
{
    struct image info = description(VK_FORMAT_R32_UINT, 1, 1, VK_IMAGE_USAGE_STORAGE_BIT);
    struct checkered c = create_checkered(info);
    struct image images[] = {image_create(info), c.image};
    uint32_t *numbers = all_texels(0);
    for (uint32_t i = 0; i < texel_count(&info, 0); i++)
        numbers[i] = i + 1;
    for (size_t i = 0; i < COUNT_OF(images); i++) {
        struct set set = SET_OF(storage_image(&images[i]));
        struct pipeline pipeline = compute_pipeline_create("sparse_stores.comp", 0, &set);
        VkCommandBuffer commands = commands_begin();
        pipeline_bind(commands, &pipeline, &set);
        vkCmdDispatch(commands, (WIDTH + 15) / 16, HEIGHT, LAYERS);
        commands_run(commands);
        check_level(&images[i], 0, i ? with_holes(&c, 0, numbers, 4) : numbers, 4);
    }
}

/* Clears a pass to `value`, and then a rectangle that lies across blocks to `value` + 1. Returns the texels. */
static uint32_t *clear_in_pass(struct pass_info info, uint32_t value)
{
    struct pass pass = pass_create(info);
    pass.clear_color.uint32[0] = value;
    VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color.uint32 = {value + 1}}};
    VkClearRect rectangle = {{{13, 101}, {250, 40}}, 0, LAYERS};
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    vkCmdClearAttachments(commands, 1, &clear, 1, &rectangle);
    pass_end(commands);
    commands_run(commands);

    uint32_t *texels = all_texels(value);
    for (size_t i = 0; i < (size_t)WIDTH * HEIGHT * LAYERS; i++)
        texels[i] += i % WIDTH - 13 < 250 && i / WIDTH % HEIGHT - 101 < 40;
    return texels;
}

TEST(passes_store_and_resolve_only_resident_texels)
{
    struct image info = description(VK_FORMAT_R32_UINT, 1, 1, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    struct checkered single = create_checkered(info);
    uint32_t *texels = clear_in_pass((struct pass_info){.colors = {&single.image}}, 3);
    check_level(&single.image, 0, with_holes(&single, 0, texels, 4), 4);
    for (info.samples = 2; info.samples <= 16; info.samples *= 2) {
        describe_round("%d samples", info.samples);
        struct checkered many = create_checkered(info);
        texels =
            clear_in_pass((struct pass_info){.colors = {&many.image}, .resolve = &single.image}, 10 * info.samples);
        check_level(&single.image, 0, with_holes(&single, 0, with_holes(&many, 0, texels, 4), 4), 4);
    }
}

TEST(clears_and_resolves_leave_holes_out)
{
    struct checkered single = create_checkered(description(RGBA8, 1, 1, 0));
    struct checkered many = create_checkered(description(RGBA8, 1, 4, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT));
    VkImageSubresourceLayers layers = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, LAYERS};
    VkCommandBuffer commands = commands_begin();
    vkCmdClearColorImage(commands, many.image.handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){{1, 0, 1, 1}}, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, LAYERS});
    commands_barrier(commands);
    vkCmdResolveImage(commands, many.image.handle, VK_IMAGE_LAYOUT_GENERAL, single.image.handle,
                      VK_IMAGE_LAYOUT_GENERAL, 1, &(VkImageResolve){layers, {0}, layers, {0}, {WIDTH, HEIGHT, 1}});
    commands_run(commands);
    check_level(&single.image, 0, with_holes(&single, 0, with_holes(&many, 0, all_texels(0xffff00ff), 4), 4), 4);
}

TEST(a_box_that_is_no_set_of_blocks_is_refused)
{
    need_that(device_is_tuff(), "checks of binds");
    struct checkered c = create_checkered(description(RGBA8, LEVELS, 1, 0));
    const VkImageAspectFlags color = VK_IMAGE_ASPECT_COLOR_BIT;
    const VkSparseImageMemoryBind binds[] = {
        {.subresource = {color, 0, 0}, .offset = {1, 0, 0}, .extent = c.block},
        {.subresource = {color, 0, 0}, .offset = {0, 3 * (int32_t)c.block.height, 0}, .extent = c.block},
        {.subresource = {color, 0, 0}, .offset = {0, 0, 1}, .extent = c.block},
        {.subresource = {color, 0, LAYERS}, .extent = c.block},
        {.subresource = {color, c.first_tail_level, 0}, .extent = {1, 1, 1}},
    };
    for (size_t i = 0; i < COUNT_OF(binds); i++) {
        describe_round("bind %zu", i);
        assert_int_equal(bind_box(&c, binds[i]), VK_ERROR_UNKNOWN);
    }
}

/* Each draw counts up from what the one before has left, which over a hole is zero. */
TEST(a_draw_over_a_hole_leaves_nothing_for_the_next)
{
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    struct checkered holed =
        create_checkered((struct image){VK_FORMAT_R32_SFLOAT, WIDTH, HEIGHT, 1, 1, usage, .layers = 1});
    struct image copy = image_create((struct image){VK_FORMAT_R32_SFLOAT, WIDTH, HEIGHT, .usage = usage});
    struct pass pass = pass_create((struct pass_info){.colors = {&holed.image, &copy}, .reads_color = true});
    struct set set = SET_OF(input_attachment(&holed.image));
    struct pipeline pipeline = pipeline_create((struct pipeline_info){
        .pass = &pass, .vertex = "fullscreen.vert", .fragment = "counted_over.frag", .sets = {&set}});
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    for (int i = 0; i < 3; i++) {
        commands_barrier(commands);
        draw_fullscreen(commands, &pipeline, &set);
    }
    pass_end(commands);
    commands_run(commands);

    const float *seen = image_read(&copy, 0, sizeof *seen);
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++)
        assert_int_equal((int)seen[i], is_resident(&holed, 0, i % WIDTH, i / WIDTH, 0) ? 2 : 0);
}
