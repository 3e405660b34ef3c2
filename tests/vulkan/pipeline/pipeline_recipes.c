#include "pipeline_recipes.h"

#include <string.h>

#define SIDE 8

static struct {
    struct buffer outputs;
    struct image target;
    struct pass pass;
    struct set set;
    VkPipelineLayout layout;
} shared;

static void *with_first_feature(void *structure)
{
    *(VkBool32 *)((VkBaseOutStructure *)structure + 1) = VK_TRUE;
    return structure;
}

static void replace_device(void)
{
    static const char *const extensions[] = {
        "VK_EXT_descriptor_heap",
        "VK_EXT_extended_dynamic_state",
        "VK_EXT_graphics_pipeline_library",
        "VK_EXT_pipeline_creation_cache_control",
        "VK_EXT_pipeline_creation_feedback",
        "VK_EXT_shader_module_identifier",
        "VK_KHR_buffer_device_address",
        "VK_KHR_create_renderpass2",
        "VK_KHR_depth_stencil_resolve",
        "VK_KHR_dynamic_rendering",
        "VK_KHR_maintenance5",
        "VK_KHR_pipeline_binary",
        "VK_KHR_pipeline_executable_properties",
        "VK_KHR_pipeline_library",
    };
    /* Each structure's first feature is turned on. */
#define FEATURE(type, name, next) \
    with_first_feature(&(VkPhysicalDevice##type){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##name, .pNext = (next)})
    void *chain = FEATURE(ExtendedDynamicStateFeaturesEXT, EXTENDED_DYNAMIC_STATE_FEATURES_EXT, NULL);
    chain = FEATURE(GraphicsPipelineLibraryFeaturesEXT, GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, chain);
    chain = FEATURE(PipelineCreationCacheControlFeatures, PIPELINE_CREATION_CACHE_CONTROL_FEATURES, chain);
    chain = FEATURE(ShaderModuleIdentifierFeaturesEXT, SHADER_MODULE_IDENTIFIER_FEATURES_EXT, chain);
    chain = FEATURE(DescriptorHeapFeaturesEXT, DESCRIPTOR_HEAP_FEATURES_EXT, chain);
    chain = FEATURE(BufferDeviceAddressFeatures, BUFFER_DEVICE_ADDRESS_FEATURES, chain);
    chain = FEATURE(Maintenance5Features, MAINTENANCE_5_FEATURES, chain);
    chain = FEATURE(PipelineBinaryFeaturesKHR, PIPELINE_BINARY_FEATURES_KHR, chain);
    chain = FEATURE(PipelineExecutablePropertiesFeaturesKHR, PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR, chain);
    VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = chain,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = COUNT_OF(extensions),
        .ppEnabledExtensionNames = extensions,
    };
    VkDevice device;
    CHECK(vkCreateDevice(gpu.physical_device, &info, NULL, &device));

    gpu_release_objects();
    vkDestroyCommandPool(gpu.device, gpu.command_pool, NULL);
    vkDestroyDevice(gpu.device, NULL);
    gpu.device = device;
    vkGetDeviceQueue(device, 0, 0, &gpu.queue);
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    CHECK(vkCreateCommandPool(device, &pool, NULL, &gpu.command_pool));
}

VkPipelineLayout create_recipe_layout(void)
{
    VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1, .pSetLayouts = &shared.set.layout};
    VkPipelineLayout layout;
    CHECK(vkCreatePipelineLayout(gpu.device, &info, NULL, &layout));
    return layout;
}

void start_afresh(void)
{
    replace_device();
    shared.outputs = buffer_create(sizeof(uint32_t) * RESULT_WORDS, NULL);
    shared.target = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, SIDE, SIDE, VK_SAMPLE_COUNT_1_BIT);
    shared.pass = pass_create((struct pass_info){.colors = {&shared.target}});
    struct image texture = texture_create(VK_FORMAT_R8G8B8A8_UNORM, 1, &(uint32_t){TEXEL});
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    shared.set = SET_OF(storage_buffer(&shared.outputs), sampled_image(&texture, sampler));
    shared.layout = create_recipe_layout();
    OWN(vkDestroyPipelineLayout, shared.layout);
}

static void add_stage(struct recipe *recipe, uint32_t index, VkShaderStageFlagBits stage, const char *name)
{
    const struct embedded_shader *shader = embedded_shaders;
    while (strcmp(shader->name, name) != 0)
        shader++;
    recipe->code[index] = (VkShaderModuleCreateInfo){
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = shader->size, .pCode = shader->words};
    recipe->stages[index] = (VkPipelineShaderStageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .pNext = &recipe->code[index],
        .stage = stage,
        .pName = "main",
        .pSpecializationInfo = stage == VK_SHADER_STAGE_VERTEX_BIT ? NULL : &recipe->constants,
    };
    recipe->feedback.pipelineStageCreationFeedbackCount++;
}

static struct recipe *begin_recipe(uint32_t variant, VkPipelineCreateFlags2 flags)
{
    struct recipe *recipe = case_memory(sizeof *recipe);
    *recipe = (struct recipe){
        .flags = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, &recipe->feedback, flags},
        .feedback = {VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, NULL, &recipe->whole, 0, recipe->parts},
        .variant = variant,
        .entry.size = sizeof variant,
        .constants = {1, &recipe->entry, sizeof variant, &recipe->variant},
    };
    return recipe;
}

struct recipe *compute_recipe(uint32_t variant, VkPipelineCreateFlags2 flags)
{
    struct recipe *recipe = begin_recipe(variant, flags);
    add_stage(recipe, 0, VK_SHADER_STAGE_COMPUTE_BIT, "pipeline_kernel.comp");
    recipe->compute = (VkComputePipelineCreateInfo){
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .pNext = &recipe->flags,
        .stage = recipe->stages[0],
        .layout = shared.layout,
        .basePipelineIndex = -1,
    };
    return recipe;
}

#define STATE(kind, ...) {.sType = VK_STRUCTURE_TYPE_PIPELINE_##kind##_STATE_CREATE_INFO, __VA_ARGS__}

struct recipe *graphics_recipe(uint32_t variant, VkPipelineCreateFlags2 flags)
{
    struct recipe *r = begin_recipe(variant, flags);
    add_stage(r, 0, VK_SHADER_STAGE_VERTEX_BIT, "fullscreen.vert");
    add_stage(r, 1, VK_SHADER_STAGE_FRAGMENT_BIT, "pipeline_paint.frag");
    r->input.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO;
    r->assembly =
        (VkPipelineInputAssemblyStateCreateInfo)STATE(INPUT_ASSEMBLY, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    r->viewport = (VkPipelineViewportStateCreateInfo)STATE(VIEWPORT, .viewportCount = 1, .scissorCount = 1);
    r->rasterization = (VkPipelineRasterizationStateCreateInfo)STATE(RASTERIZATION, .lineWidth = 1);
    r->multisample = (VkPipelineMultisampleStateCreateInfo)STATE(MULTISAMPLE, .rasterizationSamples = 1);
    r->attachment.colorWriteMask = 0xF;
    r->blend =
        (VkPipelineColorBlendStateCreateInfo)STATE(COLOR_BLEND, .attachmentCount = 1, .pAttachments = &r->attachment);
    r->dynamic_states[0] = VK_DYNAMIC_STATE_VIEWPORT;
    r->dynamic_states[1] = VK_DYNAMIC_STATE_SCISSOR;
    r->dynamic =
        (VkPipelineDynamicStateCreateInfo)STATE(DYNAMIC, .dynamicStateCount = 2, .pDynamicStates = r->dynamic_states);
    r->graphics = (VkGraphicsPipelineCreateInfo){
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = &r->flags,
        .stageCount = 2,
        .pStages = r->stages,
        .pVertexInputState = &r->input,
        .pInputAssemblyState = &r->assembly,
        .pViewportState = &r->viewport,
        .pRasterizationState = &r->rasterization,
        .pMultisampleState = &r->multisample,
        .pColorBlendState = &r->blend,
        .pDynamicState = &r->dynamic,
        .layout = shared.layout,
        .renderPass = shared.pass.handle,
        .basePipelineIndex = -1,
    };
    return r;
}

struct recipe *dynamic_recipe(uint32_t variant, VkPipelineCreateFlags2 flags)
{
    struct recipe *recipe = graphics_recipe(variant, flags);
    recipe->dynamic_states[recipe->dynamic.dynamicStateCount++] = VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE;
    return recipe;
}

recipe_maker *const all_recipes[3] = {compute_recipe, graphics_recipe, dynamic_recipe};

VkResult try_recipe(struct recipe *recipe, VkPipelineCache cache, VkPipeline *pipeline)
{
    VkPipeline made;
    VkResult result = recipe->compute.sType
                          ? vkCreateComputePipelines(gpu.device, cache, 1, &recipe->compute, NULL, &made)
                          : vkCreateGraphicsPipelines(gpu.device, cache, 1, &recipe->graphics, NULL, &made);
    OWN(vkDestroyPipeline, made);
    assert_true((made != VK_NULL_HANDLE) == (result == VK_SUCCESS));
    if (pipeline)
        *pipeline = made;
    return result;
}

VkPipeline cook(struct recipe *recipe, VkPipelineCache cache)
{
    VkPipeline pipeline;
    CHECK(try_recipe(recipe, cache, &pipeline));
    return pipeline;
}

static void dispatch(VkPipeline handle, uint32_t *words)
{
    memset(shared.outputs.data, 0, shared.outputs.size);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &(struct pipeline){handle, shared.layout, VK_PIPELINE_BIND_POINT_COMPUTE}, &shared.set);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
    memcpy(words, shared.outputs.data, shared.outputs.size);
}

static void draw(const struct recipe *recipe, VkPipeline handle, uint32_t *words)
{
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &shared.pass);
    DEVICE_FUNCTION(vkCmdSetDepthTestEnableEXT)(commands, VK_FALSE);
    if (recipe->bind_heaps)
        recipe->bind_heaps(commands);
    draw_fullscreen(commands, &(struct pipeline){handle, shared.layout, VK_PIPELINE_BIND_POINT_GRAPHICS},
                    recipe->bind_heaps ? NULL : &shared.set);
    pass_end(commands);
    commands_run(commands);
    memcpy(words, image_read(&shared.target, 0, sizeof *words), sizeof *words * RESULT_WORDS);
}

const uint32_t *check_pipeline(const struct recipe *recipe, VkPipeline pipeline)
{
    uint32_t *words = case_memory(sizeof *words * RESULT_WORDS);
    if (recipe->compute.sType)
        dispatch(pipeline, words);
    else
        draw(recipe, pipeline, words);
    for (uint32_t i = 0; i < RESULT_WORDS; i += 2)
        assert_int_equal(words[i], (recipe->compute.sType ? 3 * i / 2 : TEXEL) + recipe->variant);
    digest_results(words, sizeof *words * RESULT_WORDS);
    return words;
}

VkPipelineCache cache_create(const void *data, size_t size, VkPipelineCacheCreateFlags flags)
{
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, NULL, flags, size, data};
    VkPipelineCache cache;
    CHECK(vkCreatePipelineCache(gpu.device, &info, NULL, &cache));
    OWN(vkDestroyPipelineCache, cache);
    return cache;
}
