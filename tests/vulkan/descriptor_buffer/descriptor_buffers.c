/* VK_EXT_descriptor_buffer. */
#include <string.h>

#include "buffered_sets.h"
#include "harness/errors.h"
#include "support/acceleration.h"

#define SETS(...) ((const struct set *[MAX_SETS]){__VA_ARGS__})
#define CHECK_RESULTS(words, ...) check_words(words, (uint32_t[]){__VA_ARGS__}, COUNT_OF(((uint32_t[]){__VA_ARGS__})))
#define RGBA VK_FORMAT_R8G8B8A8_UNORM
#define BGRA VK_FORMAT_B8G8R8A8_UNORM
#define COMBINED TYPE(COMBINED_IMAGE_SAMPLER)
#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE
#define TEXEL 0x04030201U
#define SWAPPED_TEXEL 0x04010203U /* TEXEL, read from BGRA */
#define WHITE_TEXEL 0xffffffffU

enum { RESULTS, LANES = 16 };

static const struct buffered_layout one_picture = {.bindings = {{TYPE(STORAGE_BUFFER), 1, NULL}, {COMBINED, 1, NULL}}};

static VkImageView view_of_texel(VkFormat format)
{
    struct image image =
        image_create((struct image){format, 1, 1, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
    image_write(&image, 0, &(uint32_t){TEXEL}, sizeof(uint32_t));
    return image.view;
}

static VkSampler repeating(void)
{
    return sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
}

static VkSampler white_border(void)
{
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, 1);
    info.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
    return sampler_create(info);
}

static struct buffer words_from(uint32_t first)
{
    uint32_t words[] = {first, first + 1, first + 2, first + 3};
    return buffer_create_for(sizeof words, words,
                             VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);
}

/* Puts a buffer of zeros at binding RESULTS, and returns its words. */
static uint32_t *put_results(const struct buffered_set *set, size_t count)
{
    struct buffer results = zero_words(count);
    put(set, RESULTS, 0, describe_buffer(TYPE(STORAGE_BUFFER), &results));
    return results.data;
}

/* One box, which a ray along z meets. */
static VkDeviceAddress scene_of_one_instance(uint32_t custom_index)
{
    struct acceleration box =
        acceleration_build(ray_geometry_of_boxes(&(VkAabbPositionsKHR){-1, -1, 1, 1, 1, 2}, 1), 0);
    VkAccelerationStructureInstanceKHR instance =
        acceleration_instance(&box, mat4_place((vec4){0, 0, 0, 1}, (vec4){1, 1, 1, 1}, 0));
    instance.instanceCustomIndex = custom_index;
    return acceleration_build(ray_geometry_of_instances(&instance, 1), 0).address;
}

TEST(every_type_is_read_and_so_are_null_descriptors)
{
    enum { UNIFORMS = 1, BLOCK, UNIFORM_TEXELS, STORAGE_TEXELS, STORED, PAIR, PICTURE, SAMPLER, SCENE };
    need_descriptor_buffers();
    need("nullDescriptor");
    need("rayQuery");
    struct set layout =
        buffered_layout_create(&(struct buffered_layout){.bindings = {
                                                             {TYPE(STORAGE_BUFFER), 1, NULL},
                                                             {TYPE(UNIFORM_BUFFER), 2, NULL},
                                                             {TYPE(INLINE_UNIFORM_BLOCK), 4, NULL},
                                                             {TYPE(UNIFORM_TEXEL_BUFFER), 1, NULL},
                                                             {TYPE(STORAGE_TEXEL_BUFFER), 1, NULL},
                                                             {TYPE(STORAGE_IMAGE), 1, NULL},
                                                             {COMBINED, 1, NULL},
                                                             {TYPE(SAMPLED_IMAGE), 1, NULL},
                                                             {TYPE(SAMPLER), 1, NULL},
                                                             {TYPE(ACCELERATION_STRUCTURE_KHR), 1, NULL},
                                                         }});
    struct buffered_set set = buffered_set_create(layout, 0);
    struct pipeline pipeline = buffered_pipeline_create("all_types.comp", 0, SETS(&layout));
    const uint32_t *results = put_results(&set, 8);
    memcpy((uint8_t *)set.buffer.data + binding_offset(&set, BLOCK), &(uint32_t){77}, sizeof(uint32_t));
    put(&set, SAMPLER, 0, describe_sampler(white_border()));

    struct buffer words = words_from(10);
    for (int is_null = 0; is_null < 2; is_null++) {
        const struct buffer *buffer = is_null ? NULL : &words;
        VkImageView view = is_null ? VK_NULL_HANDLE : view_of_texel(RGBA);
        put(&set, UNIFORMS, 1, describe_buffer(TYPE(UNIFORM_BUFFER), buffer));
        put(&set, UNIFORM_TEXELS, 0, describe_buffer(TYPE(UNIFORM_TEXEL_BUFFER), buffer));
        put(&set, STORAGE_TEXELS, 0, describe_buffer(TYPE(STORAGE_TEXEL_BUFFER), buffer));
        put(&set, STORED, 0, describe_image(TYPE(STORAGE_IMAGE), view, NULL));
        put(&set, PAIR, 0, describe_image(COMBINED, view, repeating()));
        put(&set, PICTURE, 0, describe_image(TYPE(SAMPLED_IMAGE), view, NULL));
        put(&set, SCENE, 0,
            (VkDescriptorGetInfoEXT){.type = TYPE(ACCELERATION_STRUCTURE_KHR),
                                     .data.accelerationStructure = is_null ? 0 : scene_of_one_instance(55)});
        buffered_run(&pipeline, &set);
        if (is_null)
            CHECK_RESULTS(results, 0, 77, 0, 0, 0, 0, 0, 0);
        else
            CHECK_RESULTS(results, 10, 77, 11, 12, TEXEL & 0xffffff, TEXEL & 0xffffff, 0xffffff, 55);
    }
}

TEST(a_mutable_element_is_as_large_as_its_largest_type)
{
    need_descriptor_buffers();
    need("mutableDescriptorType");
    const VkDescriptorType types[] = {TYPE(SAMPLED_IMAGE), TYPE(SAMPLER), TYPE(UNIFORM_BUFFER), COMBINED};
    struct buffer words = words_from(10);
    const VkDescriptorGetInfoEXT descriptors[] = {describe_image(types[0], view_of_texel(RGBA), NULL),
                                                  describe_sampler(white_border()), describe_buffer(types[2], &words),
                                                  describe_image(types[3], view_of_texel(BGRA), repeating())};

    for (uint32_t has_combined = 0; has_combined < 2; has_combined++) {
        uint32_t count = 3 + has_combined;
        VkMutableDescriptorTypeListEXT lists[] = {{0, NULL}, {count, types}};
        VkMutableDescriptorTypeCreateInfoEXT mutable = {VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, NULL,
                                                        COUNT_OF(lists), lists};
        struct set layout = buffered_layout_create(&(struct buffered_layout){
            .bindings = {{TYPE(STORAGE_BUFFER), 1, NULL}, {TYPE(MUTABLE_EXT), 4, NULL}}, .next = &mutable});
        struct buffered_set set = buffered_set_create(layout, 0);
        const uint32_t *results = put_results(&set, 4);
        size_t stride = 0;
        for (uint32_t i = 0; i < count; i++)
            stride = descriptor_size(types[i]) > stride ? descriptor_size(types[i]) : stride;
        for (uint32_t i = 0; i < count; i++)
            get_descriptor(descriptors[i], (uint8_t *)set.buffer.data + binding_offset(&set, 1) + i * stride);

        struct pipeline pipeline = buffered_pipeline_create("mutable.comp", has_combined, SETS(&layout));
        buffered_run(&pipeline, &set);
        CHECK_RESULTS(results, 10, TEXEL, WHITE_TEXEL, has_combined ? SWAPPED_TEXEL : 0);
    }
}

TEST(pushed_sets_and_embedded_samplers_go_with_a_buffer)
{
    need_descriptor_buffers();
    need("descriptorBufferPushDescriptors");
    need_that(buffer_properties().bufferlessPushDescriptors, "bufferlessPushDescriptors");
    VkSampler samplers[] = {repeating(), white_border()};
    struct set pushed = buffered_layout_create(&(struct buffered_layout){
        .bindings = {{TYPE(STORAGE_BUFFER), 1, NULL}}, .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT});
    struct set embedded = buffered_layout_create(
        &(struct buffered_layout){.bindings = {{TYPE(SAMPLER), 1, &samplers[0]}, {TYPE(SAMPLER), 1, &samplers[1]}},
                                  .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT});
    struct buffered_set set = buffered_set_create(
        buffered_layout_create(&(struct buffered_layout){.bindings = {{TYPE(SAMPLED_IMAGE), 1, NULL}}}), 0);
    put(&set, 0, 0, describe_image(TYPE(SAMPLED_IMAGE), view_of_texel(RGBA), NULL));
    struct pipeline pipeline = buffered_pipeline_create("embedded.comp", 0, SETS(&pushed, &embedded, &set.set));

    for (int by_stages = 0; by_stages < 2; by_stages++) {
        struct buffer results = zero_words(2);
        VkCommandBuffer commands = commands_begin();
        pipeline_bind(commands, &pipeline, NULL);
        bind_buffer_of(commands, &set);
        VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .descriptorCount = 1,
                                      .descriptorType = TYPE(STORAGE_BUFFER),
                                      .pBufferInfo = &(VkDescriptorBufferInfo){results.handle, 0, VK_WHOLE_SIZE}};
        DEVICE_FUNCTION(vkCmdPushDescriptorSet)(commands, COMPUTE, pipeline.layout, 0, 1, &write);
        VkSetDescriptorBufferOffsetsInfoEXT offsets = {VK_STRUCTURE_TYPE_SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT,
                                                       NULL,
                                                       VK_SHADER_STAGE_ALL,
                                                       pipeline.layout,
                                                       2,
                                                       1,
                                                       &(uint32_t){0},
                                                       &set.offset};
        VkBindDescriptorBufferEmbeddedSamplersInfoEXT embedding = {
            VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_BUFFER_EMBEDDED_SAMPLERS_INFO_EXT, NULL, VK_SHADER_STAGE_ALL,
            pipeline.layout, 1};
        if (by_stages) {
            DEVICE_FUNCTION(vkCmdSetDescriptorBufferOffsets2EXT)(commands, &offsets);
            DEVICE_FUNCTION(vkCmdBindDescriptorBufferEmbeddedSamplers2EXT)(commands, &embedding);
        } else {
            DEVICE_FUNCTION(vkCmdSetDescriptorBufferOffsetsEXT)(commands, COMPUTE, pipeline.layout, 2, 1,
                                                                offsets.pBufferIndices, &set.offset);
            DEVICE_FUNCTION(vkCmdBindDescriptorBufferEmbeddedSamplersEXT)(commands, COMPUTE, pipeline.layout, 1);
        }
        vkCmdDispatch(commands, 1, 1, 1);
        commands_run(commands);
        CHECK_RESULTS(results.data, TEXEL, WHITE_TEXEL);
    }
}

/* The identity model leaves the codes as they are, so Cr, Y and Cb come out as red, green and blue. */
TEST(a_combined_descriptor_holds_all_planes)
{
    need_descriptor_buffers();
    need_that(device_is_tuff(), "one descriptor for all planes");
    const VkFormat format = VK_FORMAT_G8_B8_R8_3PLANE_444_UNORM;
    VkSamplerYcbcrConversionCreateInfo conversion_info = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                                          .format = format};
    VkSamplerYcbcrConversionInfo conversion = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
    CHECK(vkCreateSamplerYcbcrConversion(gpu.device, &conversion_info, NULL, &conversion.conversion));
    OWN(vkDestroySamplerYcbcrConversion, conversion.conversion);
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1);
    info.pNext = &conversion;
    VkSampler sampler = sampler_create(info);

    struct image image = image_create(
        (struct image){format, 1, 1, .usage = VK_IMAGE_USAGE_SAMPLED_BIT, .flags = VK_IMAGE_CREATE_EXTENDED_USAGE_BIT});
    VkImageViewCreateInfo view_info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                       &conversion,
                                       .image = image.handle,
                                       .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                       .format = format,
                                       .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    CHECK(vkCreateImageView(gpu.device, &view_info, NULL, &image.view));
    OWN(vkDestroyImageView, image.view);
    struct buffer codes = words_from(0x10);
    VkCommandBuffer commands = commands_begin();
    for (uint32_t plane = 0; plane < 3; plane++) {
        VkBufferImageCopy region = {plane * sizeof(uint32_t),
                                    .imageSubresource = {VK_IMAGE_ASPECT_PLANE_0_BIT << plane, 0, 0, 1},
                                    .imageExtent = {1, 1, 1}};
        vkCmdCopyBufferToImage(commands, codes.handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    }
    commands_run(commands);

    struct buffered_layout layout = one_picture;
    layout.bindings[1].immutable_samplers = &sampler;
    struct buffered_set set = buffered_set_create(buffered_layout_create(&layout), 0);
    const uint32_t *results = put_results(&set, 2);
    put(&set, 1, 0, describe_image(COMBINED, image.view, sampler));
    struct pipeline pipeline = buffered_pipeline_create("sample.comp", 0, SETS(&set.set));
    buffered_run(&pipeline, &set);
    CHECK_RESULTS(results, 1, 0xff111012);
}

/* The new descriptor has another format, so code that was chosen for the old one would give wrong colours. */
TEST(a_copy_replaces_a_descriptor_between_dispatches)
{
    need_descriptor_buffers();
    struct buffered_set set = buffered_set_create(buffered_layout_create(&one_picture), 0);
    const uint32_t *results = put_results(&set, 3);
    put(&set, 1, 0, describe_image(COMBINED, view_of_texel(RGBA), repeating()));
    struct buffer source = buffer_create(descriptor_size(COMBINED), NULL);
    get_descriptor(describe_image(COMBINED, view_of_texel(BGRA), repeating()), source.data);
    struct pipeline pipeline = buffered_pipeline_create("sample.comp", 0, SETS(&set.set));

    VkCommandBuffer commands = commands_begin();
    buffered_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_barrier(commands);
    vkCmdCopyBuffer(commands, source.handle, set.buffer.handle, 1,
                    &(VkBufferCopy){0, binding_offset(&set, 1), source.size});
    commands_barrier(commands);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
    CHECK_RESULTS(results, 2, TEXEL, SWAPPED_TEXEL);
}

/* The pass declares no dependency on itself, which Tuff does not need for a barrier. */
TEST(a_fragment_replaces_a_descriptor_within_a_pass_and_between_passes)
{
    need_descriptor_buffers();
    need_that(device_is_tuff(), "barriers without a self-dependency");
    struct buffered_layout layout = one_picture;
    layout.bindings[2] = layout.bindings[3] = layout.bindings[RESULTS];
    struct buffered_set set = buffered_set_create(buffered_layout_create(&layout), 0);
    const uint32_t *results = put_results(&set, 4);
    size_t size = descriptor_size(COMBINED);
    struct buffer source = buffer_create(2 * size, NULL);
    get_descriptor(describe_image(COMBINED, view_of_texel(BGRA), repeating()), source.data);
    get_descriptor(describe_image(COMBINED, view_of_texel(RGBA), repeating()), (uint8_t *)source.data + size);
    put(&set, 1, 0, describe_image(COMBINED, view_of_texel(RGBA), repeating()));
    put(&set, 2, 0, describe_buffer(TYPE(STORAGE_BUFFER), &source));
    VkDescriptorAddressInfoEXT target = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                         buffer_device_address(&set.buffer) + binding_offset(&set, 1), size, 0};
    put(&set, 3, 0, (VkDescriptorGetInfoEXT){.type = TYPE(STORAGE_BUFFER), .data.pStorageBuffer = &target});

    struct image pixel = attachment_create(RGBA, 1, 1, VK_SAMPLE_COUNT_1_BIT);
    struct pass pass = pass_create((struct pass_info){.colors = {&pixel}});
    struct pipeline pipeline =
        pipeline_create((struct pipeline_info){&pass, "fullscreen.vert", "rewrite.frag", .sets = {&set.set},
                                               .flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT});
    VkCommandBuffer commands = commands_begin();
    buffered_bind(commands, &pipeline, &set);
    pass_begin(commands, &pass);
    for (int draw = 0; draw < 4; draw++) {
        vkCmdDraw(commands, 3, 1, 0, 0);
        commands_barrier(commands);
    }
    pass_end(commands);
    pass_begin(commands, &pass);
    vkCmdDraw(commands, 3, 1, 0, 0);
    pass_end(commands);
    commands_run(commands);
    CHECK_RESULTS(results, 5, TEXEL, SWAPPED_TEXEL, TEXEL);
}

/* Lanes that are idle have indices far past the buffer's end. On Tuff, those of active lanes are clamped to it. */
TEST(a_binding_of_variable_count_ends_with_its_buffer)
{
    enum { DECLARED = 1 << 19 };
    need_descriptor_buffers();
    const VkDescriptorBindingFlags flags[] = {0, VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT};
    VkDescriptorSetLayoutBindingFlagsCreateInfo variable = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, COUNT_OF(flags), flags};
    struct set layout = buffered_layout_create(&(struct buffered_layout){
        .bindings = {{TYPE(STORAGE_BUFFER), 1, NULL}, {TYPE(UNIFORM_BUFFER), DECLARED, NULL}}, .next = &variable});
    struct pipeline pipeline = buffered_pipeline_create("last_binding.comp", 0, SETS(&layout));

    for (uint32_t round = 0; round < (device_is_tuff() ? 4 : 2); round++) {
        describe_round("round %u", round);
        uint32_t count = round % 2 ? 3 : 0;
        struct buffered_set set = buffered_set_create(layout, binding_offset(&(struct buffered_set){.set = layout}, 1) +
                                                                  count * descriptor_size(TYPE(UNIFORM_BUFFER)));
        for (uint32_t i = 0; i < count; i++) {
            struct buffer words = words_from(100 + i);
            put(&set, 1, i, describe_buffer(TYPE(UNIFORM_BUFFER), &words));
        }
        uint32_t *state = put_results(&set, 1 + 2 * LANES);
        uint32_t limit = state[0] = round < 2 ? count : DECLARED;
        uint32_t expected[LANES];
        for (uint32_t lane = 0; lane < LANES; lane++) {
            uint32_t index = state[1 + lane] = lane % 2 ? any_below(DECLARED) : lane % 3;
            expected[lane] = index < limit && count ? 100 + (index < count ? index : count - 1) : 0;
        }
        buffered_run(&pipeline, &set);
        check_words(state + 1 + LANES, expected, LANES);
    }
}

/*
 * The unused descriptors are random bytes at first. In later rounds they are copies of the used ones with some words
 * random, so that they look right and still lead nowhere.
 */
TEST(unused_descriptors_may_hold_garbage)
{
    enum { PICTURES = 1, UNIFORMS, ROUNDS = 3, WORD = 1000 };
    need_descriptor_buffers();
    struct set layout = buffered_layout_create(&(struct buffered_layout){.bindings = {{TYPE(STORAGE_BUFFER), 1, NULL},
                                                                                      {COMBINED, 3, NULL},
                                                                                      {TYPE(UNIFORM_BUFFER), 3, NULL},
                                                                                      {TYPE(STORAGE_IMAGE), 1, NULL}}});
    struct pipeline pipeline = buffered_pipeline_create("unused.comp", 0, SETS(&layout));
    struct image picture = texture_create(RGBA, 2, (uint32_t[]){TEXEL, TEXEL, TEXEL, TEXEL});
    struct buffer words = words_from(WORD);
    uint32_t expected[2 + LANES] = {ROUNDS};
    for (uint32_t id = 0; id < LANES; id++)
        expected[2 + id] = (TEXEL + WORD) * (1 + ROUNDS * (2 - id % 2));

    for (uint32_t round = 0; round < 24; round++) {
        describe_round("round %u", round);
        struct buffered_set set = buffered_set_create(layout, 0);
        uint32_t *state = put_results(&set, COUNT_OF(expected));
        state[0] = ROUNDS;
        const VkDescriptorGetInfoEXT used[] = {describe_image(COMBINED, picture.view, repeating()),
                                               describe_buffer(TYPE(UNIFORM_BUFFER), &words)};
        for (uint32_t i = 0; i < COUNT_OF(used); i++) {
            uint32_t *first = (uint32_t *)put(&set, PICTURES + i, 0, used[i]);
            size_t count = descriptor_size(used[i].type) / sizeof *first;
            for (size_t word = count; round && word < 3 * count; word++)
                first[word] = any_below(4) ? first[word % count] : any_bits();
        }
        buffered_run(&pipeline, &set);
        check_words(state, expected, COUNT_OF(expected));
    }
}

TEST(a_set_that_cannot_be_bound_drops_its_dispatches)
{
    need_descriptor_buffers();
    need_that(device_is_tuff(), "checks of invalid usage");
    struct buffered_set set = buffered_set_create(buffered_layout_create(&one_picture), 0);
    const uint32_t *results = put_results(&set, 2);
    put(&set, 1, 0, describe_image(COMBINED, view_of_texel(RGBA), repeating()));
    struct pipeline pipeline = buffered_pipeline_create("sample.comp", 0, SETS(&set.set));
    struct buffered_set plain = {.buffer = zero_words(64)};
    struct set ordinary = SET_OF(storage_buffer(&plain.buffer));
    const struct {
        const struct buffered_set *buffer;
        VkPipelineLayout layout;
        uint32_t index;
        VkDeviceSize offset;
        const char *line;
    } mistakes[] = {
        {&plain, pipeline.layout, 0, 0, "is in no descriptor buffer"},
        {&set, pipeline.layout, 1, 0, "descriptor buffer 1 is not bound"},
        {&set, pipeline.layout, 1000, 0, "descriptor buffer 1000 is not bound"},
        {&set, pipeline.layout, 0, 1 << 20, "past the end"},
        {&set, pipeline.layout, 0, 1, "not aligned"},
        {&set, layout_of_sets(SETS(&ordinary)), 0, 0, "no set 0 that can lie in a descriptor buffer"},
    };
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        VkCommandBuffer commands = commands_begin();
        buffered_bind(commands, &pipeline, &set);
        catch_errors();
        bind_buffer_of(commands, mistakes[i].buffer);
        DEVICE_FUNCTION(vkCmdSetDescriptorBufferOffsetsEXT)
        (commands, COMPUTE, mistakes[i].layout, 0, 1, &mistakes[i].index, &mistakes[i].offset);
        vkCmdDispatch(commands, 1, 1, 1);
        const char *errors = errors_caught();
        check_mentions(errors, mistakes[i].line);
        check_mentions(errors, "uses descriptor set 0, which is not bound");
        commands_run(commands);
        CHECK_RESULTS(results, 0, 0);
    }
}

TEST(a_descriptor_is_not_written_past_the_size_that_is_given)
{
    need_descriptor_buffers();
    need_that(device_is_tuff(), "checks of invalid usage");
    uint32_t words[] = {1, 2, 3, 4};
    VkDescriptorGetInfoEXT sampler = describe_sampler(white_border());
    catch_errors();
    DEVICE_FUNCTION(vkGetDescriptorEXT)(gpu.device, &sampler, 2 * sizeof *words, words);
    check_mentions(errors_caught(), "is given only 8");
    CHECK_RESULTS(words, 0, 0, 3, 4);
}
