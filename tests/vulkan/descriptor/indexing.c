/* Arrays of descriptors that shaders index at run time, and sets that change after they are bound. */
#include "harness/submission.h"
#include "harness/targets.h"
#include "resource/objects.h"
#include "sets.h"

/* As in indexed.comp. */
enum { UNIFORMS = 1, UNIFORM_TEXELS, STORAGE_TEXELS, STORAGE_IMAGES, COMBINED, TEXTURES, SAMPLERS, STORAGE };
enum { ARRAYS = STORAGE, USED = 3, WORKGROUP_SIZE = 32, INVOCATIONS = USED * WORKGROUP_SIZE };

static const struct layout_info arrays = {
    .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, NULL},
                 {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, USED + 1, NULL},
                 {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, USED + 1, NULL},
                 {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, USED + 1, NULL},
                 {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, USED + 1, NULL},
                 {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, USED + 1, NULL},
                 {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, USED + 1, NULL},
                 {VK_DESCRIPTOR_TYPE_SAMPLER, USED + 1, NULL},
                 {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1000, NULL}},
    .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT,
    .binding_flags = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT | VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT |
                     VK_DESCRIPTOR_BINDING_UPDATE_UNUSED_WHILE_PENDING_BIT,
    .variable_count = USED + 1,
};

/* What a shader finds through an element of an array. */
static uint32_t word_in(uint32_t array, uint32_t element)
{
    return 100 * array + element;
}

static VkSampler sampler_with_border(uint32_t word)
{
    VkSamplerCustomBorderColorCreateInfoEXT border = {
        VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT, NULL, {.uint32 = {word}}, VK_FORMAT_R32_UINT};
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, 1);
    info.pNext = &border;
    info.borderColor = VK_BORDER_COLOR_INT_CUSTOM_EXT;
    return sampler_create(info);
}

/* Returns the count of visits in the storage buffer. */
static const uint32_t *write_element(const struct set *set, uint32_t element)
{
    for (uint32_t array = UNIFORM_TEXELS; array <= STORAGE_TEXELS; array++) {
        struct buffer texels = addressable_buffer_create(sizeof(uint32_t));
        *(uint32_t *)texels.data = word_in(array, element);
        set_write_texels(set, array, element, arrays.bindings[array].type,
                         texel_view_create(&texels, VK_FORMAT_R32_UINT, 0, VK_WHOLE_SIZE));
    }
    VkSampler sampler = sampler_with_border(word_in(SAMPLERS, element));
    for (uint32_t array = STORAGE_IMAGES; array <= SAMPLERS; array++) {
        struct image image = image_create(
            (struct image){VK_FORMAT_R32_UINT, 1, 1, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
        image_write(&image, 0, &(uint32_t){word_in(array, element)}, sizeof(uint32_t));
        set_write(set, array, element, image_binding(arrays.bindings[array].type, image.view, sampler));
    }
    struct buffer uniforms = buffer_create(16, (uint32_t[4]){word_in(UNIFORMS, element)});
    struct buffer storage = buffer_create(8, (uint32_t[2]){word_in(STORAGE, element)});
    set_write(set, UNIFORMS, element, uniform_buffer(&uniforms));
    set_write(set, STORAGE, element, storage_buffer(&storage));
    return (uint32_t *)storage.data + 1;
}

static void check_indexing(bool diverges)
{
    need("descriptorIndexing");
    need("descriptorBindingUniformBufferUpdateAfterBind");
    need("descriptorBindingVariableDescriptorCount");
    need("customBorderColors");
    struct kernel kernel = {.set = empty_set_create(&arrays)};
    kernel.pipeline = compute_pipeline_create("indexed.comp", diverges, &kernel.set);
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, USED);
    commands_barrier(commands);
    CHECK(vkEndCommandBuffer(commands));

    /* Everything is written after the set was bound, and one unused element while the dispatch is pending. */
    struct buffer results = zero_words(ARRAYS * INVOCATIONS);
    set_write(&kernel.set, 0, 0, storage_buffer(&results));
    const uint32_t *visits[USED];
    for (uint32_t element = 0; element < USED; element++)
        visits[element] = write_element(&kernel.set, element);
    VkSemaphore gate = create_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    submit(commands, (struct submission){.wait = {gate, 1}});
    set_write(&kernel.set, STORAGE, USED, storage_buffer(&results));
    CHECK(vkSignalSemaphore(gpu.device,
                            &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, gate, 1}));
    CHECK(vkQueueWaitIdle(gpu.queue));

    uint32_t expected[INVOCATIONS][ARRAYS];
    uint32_t expected_visits[USED] = {0};
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        uint32_t element = (diverges ? i * 7 / 4 : i / WORKGROUP_SIZE) % USED;
        expected_visits[element]++;
        for (uint32_t array = 1; array <= ARRAYS; array++)
            expected[i][array - 1] = word_in(array, element);
    }
    check_words(results.data, (uint32_t *)expected, ARRAYS * INVOCATIONS);
    for (uint32_t element = 0; element < USED; element++)
        assert_int_equal(*visits[element], expected_visits[element]);
}

TEST(a_uniform_index_finds_each_type_of_descriptor)
{
    check_indexing(false);
}

TEST(each_invocation_finds_its_own_descriptor_of_each_type)
{
    check_indexing(true);
}

enum { SIDE = 4, PIXELS = SIDE * SIDE };

/* It writes the first image, and has the other two as input attachments. */
static struct pass pass_with_two_inputs(const struct image images[3])
{
    VkAttachmentDescription attachments[3];
    VkAttachmentReference references[3];
    VkImageView views[3];
    for (uint32_t i = 0; i < 3; i++) {
        attachments[i] = (VkAttachmentDescription){.format = images[i].format,
                                                   .samples = 1,
                                                   .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                                   .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
        references[i] = (VkAttachmentReference){i, VK_IMAGE_LAYOUT_GENERAL};
        views[i] = images[i].view;
    }
    VkSubpassDescription subpass = {.inputAttachmentCount = 2,
                                    .pInputAttachments = references + 1,
                                    .colorAttachmentCount = 1,
                                    .pColorAttachments = references};
    VkRenderPassCreateInfo info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 3, attachments, 1, &subpass, 0, NULL};
    struct pass pass = {.extent = {SIDE, SIDE}, .samples = 1, .color_count = 1};
    CHECK(vkCreateRenderPass(gpu.device, &info, NULL, &pass.handle));
    OWN(vkDestroyRenderPass, pass.handle);
    VkFramebufferCreateInfo framebuffer = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, pass.handle, 3, views, SIDE, SIDE, 1};
    CHECK(vkCreateFramebuffer(gpu.device, &framebuffer, NULL, &pass.framebuffer));
    OWN(vkDestroyFramebuffer, pass.framebuffer);
    return pass;
}

TEST(input_attachments_are_indexed_at_run_time)
{
    need("shaderInputAttachmentArrayDynamicIndexing");
    need("shaderInputAttachmentArrayNonUniformIndexing");
    struct image images[3];
    const uint32_t *texels[3];
    for (uint32_t i = 0; i < 3; i++) {
        images[i] = image_create(
            (struct image){i ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_R32G32B32A32_SFLOAT, SIDE, SIDE,
                           .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
        texels[i] = any_words(PIXELS).data;
        if (i)
            image_write(&images[i], 0, texels[i], sizeof(uint32_t));
    }
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
    struct buffer choice = buffer_create(sizeof(uint32_t), &(uint32_t){1});
    struct set set = SET_OF(image_binding(type, images[1].view, NULL),
                            next_element(image_binding(type, images[2].view, NULL)), storage_buffer(&choice));
    struct target target = {images[0], pass_with_two_inputs(images)};
    target_draw(
        &target,
        (struct pipeline_info){.vertex = "fullscreen.vert", .fragment = "indexed_attachments.frag", .sets = {&set}}, 3);

    color *expected = colors_create(PIXELS);
    for (uint32_t i = 0; i < PIXELS; i++)
        expected[i] = UNPACK_COLOR(texels[1 + i % 2][i]) + 2 * UNPACK_COLOR(texels[2][i]);
    check_pixels(&target.image, 0, expected, 1e-6);
}
