/* What VK_KHR_maintenance11 promises, a case for each point. */
#include <string.h>

#include "harness/dispatch.h"
#include "harness/frame.h"

enum { SIDE = 8, TEXELS = SIDE * SIDE, LAYERS = 3, CHOSEN_LAYER = 1, RESULTS = 9 };

static void check_view_of_one_layer(struct image image, VkImageViewType type, uint32_t *const levels[2])
{
    VkImageViewCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image.handle, .viewType = type,
                                  .format = image.format,
                                  .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 2, CHOSEN_LAYER, 1}};
    CHECK(vkCreateImageView(gpu.device, &info, NULL, &image.view));
    OWN(vkDestroyImageView, image.view);
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    struct buffer outputs = zero_words((size_t)TEXELS * RESULTS);
    struct set set = SET_OF(sampled_image(&image, sampler), sampled_image(&image, sampler), storage_image(&image),
                            storage_image(&image), storage_buffer(&outputs));
    struct pipeline pipeline = compute_pipeline_create("one_layer.comp", 0, &set);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);

    for (size_t i = 0; i < TEXELS; i++) {
        describe_round("view type %d, texel %zu", type, i);
        uint32_t large = levels[0][(size_t)CHOSEN_LAYER * TEXELS + i];
        uint32_t small = levels[1][CHOSEN_LAYER * TEXELS / 4 + i / SIDE / 2 * (SIDE / 2) + i % SIDE / 2];
        uint32_t expected[RESULTS] = {small, small, large, large, large, large, 0, 1, 1};
        check_words((uint32_t *)outputs.data + i * RESULTS, expected, RESULTS);
    }
}

TEST(a_view_of_one_layer_is_an_array_or_not_as_the_shader_says)
{
    need("maintenance11");
    need("robustImageAccess2");
    struct image image = image_create((struct image){
        VK_FORMAT_R32_UINT, SIDE, SIDE, .levels = 2, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT,
        .layers = LAYERS, .flags = VK_IMAGE_CREATE_ALIAS_SINGLE_LAYER_DESCRIPTOR_BIT_KHR});
    uint32_t *levels[2];
    for (uint32_t level = 0; level < 2; level++) {
        levels[level] = any_words((size_t)TEXELS * LAYERS).data;
        image_write(&image, level, levels[level], sizeof(uint32_t));
    }
    check_view_of_one_layer(image, VK_IMAGE_VIEW_TYPE_2D, levels);
    check_view_of_one_layer(image, VK_IMAGE_VIEW_TYPE_2D_ARRAY, levels);
}

/* The harness chains depth clip state to each of its pipelines, so this one is made here, without any. */
static VkPipeline pipeline_with_dynamic_clamp(const struct frame *frame, VkBool32 ignored_clamp)
{
    const VkDynamicState clamp = VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT;
    VkPipelineShaderStageCreateInfo stages[] = {stage_of_shader(VK_SHADER_STAGE_VERTEX_BIT, "plain.vert", NULL),
                                                stage_of_shader(VK_SHADER_STAGE_FRAGMENT_BIT, "ones.frag", NULL)};
    VkVertexInputBindingDescription binding = {.stride = sizeof(struct vertex)};
    VkVertexInputAttributeDescription attributes[] = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0},
                                                      {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, sizeof(vec4)}};
#define STATE(type, name, ...) \
    (&(VkPipeline##type##StateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_##name##_STATE_CREATE_INFO, NULL, 0, __VA_ARGS__})
    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = &frame->state.fixed.formats,
        .stageCount = COUNT_OF(stages),
        .pStages = stages,
        .pVertexInputState = STATE(VertexInput, VERTEX_INPUT, 1, &binding, COUNT_OF(attributes), attributes),
        .pInputAssemblyState = STATE(InputAssembly, INPUT_ASSEMBLY, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST),
        .pViewportState = STATE(Viewport, VIEWPORT, 1, frame->state.viewports, 1, frame->state.scissors),
        .pRasterizationState = STATE(Rasterization, RASTERIZATION, .depthClampEnable = ignored_clamp, .lineWidth = 1),
        .pMultisampleState = STATE(Multisample, MULTISAMPLE, .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT),
        .pColorBlendState = STATE(ColorBlend, COLOR_BLEND, .attachmentCount = 1, .pAttachments = frame->state.blend),
        .pDynamicState = STATE(Dynamic, DYNAMIC, 1, &clamp),
        .layout = layout_of_sets((const struct set *[MAX_SETS]){0}),
    };
#undef STATE
    VkPipeline pipeline;
    CHECK(vkCreateGraphicsPipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    OWN(vkDestroyPipeline, pipeline);
    return pipeline;
}

static void draw_rectangle(struct frame *frame, VkRect2D area, float z)
{
    struct vertex vertices[RECTANGLE_VERTICES];
    frame_rectangle_vertices(vertices, area, z, WHITE);
    struct buffer buffer = buffer_create(sizeof vertices, vertices);
    bind_vertex_buffer(frame->commands, 0, &buffer);
    vkCmdDraw(frame->commands, RECTANGLE_VERTICES, 1, 0, 0);
}

TEST(without_clip_state_depth_is_clipped_unless_it_is_dynamically_clamped)
{
    need("maintenance11");
    need("extendedDynamicState3DepthClampEnable");
    struct frame *frame = frame_begin((struct frame_info){0});
    color *expected = colors_create(FRAME_PIXELS);
    for (uint32_t row = 0; row < 4; row++) {
        if (row % 2 == 0)
            vkCmdBindPipeline(frame->commands, VK_PIPELINE_BIND_POINT_GRAPHICS,
                              pipeline_with_dynamic_clamp(frame, row / 2));
        DEVICE_FUNCTION(vkCmdSetDepthClampEnableEXT)(frame->commands, row % 2);
        draw_rectangle(frame, AREA(0, row, FRAME_SIZE, 1), 2);
        if (row % 2)
            paint_area(expected, AREA(0, row, FRAME_SIZE, 1), WHITE);
    }
    frame_finish(frame);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

static VkShaderEXT independent_shader(VkShaderStageFlagBits stage, const char *name, VkDescriptorSetLayout first,
                                      VkDescriptorSetLayout second)
{
    const struct embedded_shader *code = embedded_shader_named(name);
    VkShaderCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .flags = VK_SHADER_CREATE_INDEPENDENT_SETS_BIT_KHR,
        .stage = stage,
        .nextStage = stage == VK_SHADER_STAGE_VERTEX_BIT ? VK_SHADER_STAGE_FRAGMENT_BIT : 0,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = code->size,
        .pCode = code->words,
        .pName = "main",
        .setLayoutCount = 2,
        .pSetLayouts = (VkDescriptorSetLayout[]){first, second},
    };
    VkShaderEXT shader;
    CHECK(DEVICE_FUNCTION(vkCreateShadersEXT)(gpu.device, 1, &info, NULL, &shader));
    OWN(DEVICE_FUNCTION(vkDestroyShaderEXT), shader);
    return shader;
}

/* The dynamic offset of the second set follows that of a set which the fragment shader knows nothing of. */
TEST(shader_objects_with_independent_sets_know_only_their_own)
{
    need("maintenance11");
    need("shaderObject");
    const vec4 paint = {0.25f, 0.5f, 0.75f, 1};
    vec4 values[64] = {[16] = {1}, [32] = paint};
    struct buffer uniforms = buffer_create(sizeof values, values);
    struct set shift = SET_OF(dynamic_uniform_buffer(&uniforms, sizeof(vec4)));
    struct set painting = SET_OF(dynamic_uniform_buffer(&uniforms, sizeof(vec4)));
    VkPipelineLayoutCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL,
                                       VK_PIPELINE_LAYOUT_CREATE_INDEPENDENT_SETS_BIT_EXT, .setLayoutCount = 2,
                                       .pSetLayouts = (VkDescriptorSetLayout[]){shift.layout, painting.layout}};
    VkPipelineLayout layout;
    CHECK(vkCreatePipelineLayout(gpu.device, &info, NULL, &layout));
    OWN(vkDestroyPipelineLayout, layout);

    struct frame *frame = frame_begin((struct frame_info){.method = METHOD_OBJECTS});
    frame_bind(frame, NULL, 0);
    const VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT};
    const VkShaderEXT shaders[] = {independent_shader(stages[0], "uniform.vert", shift.layout, VK_NULL_HANDLE),
                                   independent_shader(stages[1], "second_set.frag", VK_NULL_HANDLE, painting.layout)};
    DEVICE_FUNCTION(vkCmdBindShadersEXT)(frame->commands, 2, stages, shaders);
    vkCmdBindDescriptorSets(frame->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 2,
                            (VkDescriptorSet[]){shift.handle, painting.handle}, 2,
                            (uint32_t[]){16 * sizeof(vec4), 32 * sizeof(vec4)});
    draw_rectangle(frame, AREA(1, 2, 3, 4), 0);
    frame_finish(frame);

    color *expected = colors_create(FRAME_PIXELS);
    paint_area(expected, AREA(1 + FRAME_SIZE / 2, 2, 3, 4), paint);
    check_pixels(&frame->colors[0], 0, expected, EXACT);
}

TEST(every_queue_family_copies_single_texels_at_its_best)
{
    need("maintenance11");
    VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR optimal[8];
    VkQueueFamilyProperties2 families[COUNT_OF(optimal)];
    uint32_t count = COUNT_OF(optimal);
    for (uint32_t i = 0; i < count; i++) {
        optimal[i] = (VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR){
            .sType = VK_STRUCTURE_TYPE_QUEUE_FAMILY_OPTIMAL_IMAGE_TRANSFER_GRANULARITY_PROPERTIES_KHR};
        families[i] = (VkQueueFamilyProperties2){VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2, .pNext = &optimal[i]};
    }
    vkGetPhysicalDeviceQueueFamilyProperties2(gpu.physical_device, &count, families);
    const VkExtent3D texel = {1, 1, 1};
    for (uint32_t i = 0; i < count; i++) {
        assert_memory_equal(&families[i].queueFamilyProperties.minImageTransferGranularity, &texel, sizeof texel);
        if (device_is_tuff())
            assert_memory_equal(&optimal[i].optimalImageTransferGranularity, &texel, sizeof texel);
    }
}

/* Tuff runs the same code on the queues of all families. */
TEST(copies_start_at_any_byte_of_a_buffer_that_one_family_shares)
{
    need("maintenance11");
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                               .size = 64,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                               .sharingMode = VK_SHARING_MODE_CONCURRENT,
                               .queueFamilyIndexCount = 1,
                               .pQueueFamilyIndices = &(uint32_t){0}};
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 4096, 0};
    VkDeviceMemory memory;
    VkBuffer buffer;
    uint8_t *bytes, expected[64];
    CHECK(vkAllocateMemory(gpu.device, &allocation, NULL, &memory));
    OWN(vkFreeMemory, memory);
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    OWN(vkDestroyBuffer, buffer);
    CHECK(vkBindBufferMemory(gpu.device, buffer, memory, 0));
    CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, (void **)&bytes));
    for (size_t i = 0; i < sizeof expected; i++)
        bytes[i] = expected[i] = (uint8_t)any_bits();

    struct image image =
        image_create((struct image){VK_FORMAT_R8_UINT, SIDE, SIDE, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    VkBufferImageCopy region = {1, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {1, 2, 0}, {5, 3, 1}};
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBufferToImage(commands, buffer, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    commands_barrier(commands);
    region.bufferOffset = 35;
    vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, buffer, 1, &region);
    commands_run(commands);
    memcpy(expected + 35, expected + 1, sizeof(uint8_t[3][5]));
    assert_memory_equal(bytes, expected, sizeof expected);
}
