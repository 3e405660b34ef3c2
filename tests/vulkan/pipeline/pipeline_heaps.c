/* Bindings that are mapped to descriptor heaps, push data and addresses. */
#include <string.h>

#include "pipeline_recipes.h"

#define SOURCE(name) VK_DESCRIPTOR_MAPPING_SOURCE_##name##_EXT

/* Every route leads to descriptor number PLACE, at this stride. */
enum { STRIDE = 64, PLACE = 11, HEAP_BYTES = 32 * STRIDE };

struct memory {
    uint8_t *bytes;
    VkDeviceAddressRangeEXT range;
};

static struct memory resources, samplers;
static struct {
    VkDeviceAddress indices, outputs;
    uint32_t index, both_indices;
} push_data;

static struct memory addressed_memory(void)
{
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = HEAP_BYTES,
        .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT |
                 VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                 VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT,
    };
    VkBufferDeviceAddressInfo buffer = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO};
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer.buffer));
    OWN(vkDestroyBuffer, buffer.buffer);
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(gpu.device, buffer.buffer, &requirements);
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, NULL,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, 0};
    VkDeviceMemory handle;
    CHECK(vkAllocateMemory(
        gpu.device, &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, requirements.size, 0}, NULL,
        &handle));
    OWN(vkFreeMemory, handle);
    CHECK(vkBindBufferMemory(gpu.device, buffer.buffer, handle, 0));
    struct memory memory = {.range = {DEVICE_FUNCTION(vkGetBufferDeviceAddressKHR)(gpu.device, &buffer), HEAP_BYTES}};
    CHECK(vkMapMemory(gpu.device, handle, 0, VK_WHOLE_SIZE, 0, (void **)&memory.bytes));
    memset(memory.bytes, 0, HEAP_BYTES);
    return memory;
}

static VkHostAddressRangeEXT place_in(const struct memory *heap)
{
    return (VkHostAddressRangeEXT){heap->bytes + (size_t)PLACE * STRIDE, STRIDE};
}

/* In memory: an index of 5 at offset 4, and the address of the outputs at offset 8. */
static struct memory start_with_heaps(void)
{
    start_afresh();
    resources = addressed_memory();
    samplers = addressed_memory();
    struct memory indices = addressed_memory(), outputs = addressed_memory();
    indices.bytes[4] = 5;
    memcpy(indices.bytes + 8, &outputs.range.address, sizeof(VkDeviceAddress));
    push_data.indices = indices.range.address;
    push_data.outputs = outputs.range.address;
    push_data.index = 4;
    push_data.both_indices = 3 << 20 | 2;
    return outputs;
}

static void bind_heaps(VkCommandBuffer commands)
{
    VkBindHeapInfoEXT heap = {.sType = VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT, .heapRange = resources.range};
    DEVICE_FUNCTION(vkCmdBindResourceHeapEXT)(commands, &heap);
    heap.heapRange = samplers.range;
    DEVICE_FUNCTION(vkCmdBindSamplerHeapEXT)(commands, &heap);
    VkPushDataInfoEXT data = {.sType = VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, .data = {&push_data, sizeof push_data}};
    DEVICE_FUNCTION(vkCmdPushDataEXT)(commands, &data);
}

struct route {
    VkDescriptorMappingSourceEXT source;
    VkDescriptorMappingSourceDataEXT data;
};

static VkDescriptorSetAndBindingMappingEXT mapping_of(uint32_t first_binding, uint32_t count, struct route route)
{
    return (VkDescriptorSetAndBindingMappingEXT){
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
        .firstBinding = first_binding,
        .bindingCount = count,
        .resourceMask = VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
        .source = route.source,
        .sourceData = route.data,
    };
}

/* The mappings are the last stage's. */
static VkResult try_mappings(struct recipe *recipe, const VkDescriptorSetAndBindingMappingEXT *list, uint32_t count,
                             VkPipeline *pipeline)
{
    uint32_t stage = recipe->compute.sType ? 0 : 1;
    VkShaderDescriptorSetAndBindingMappingInfoEXT mappings = {
        VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, &recipe->code[stage], count, list};
    recipe->stages[stage].pNext = recipe->compute.stage.pNext = &mappings;
    recipe->compute.layout = recipe->graphics.layout = VK_NULL_HANDLE;
    recipe->flags.flags |= VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT;
    recipe->bind_heaps = bind_heaps;
    VkResult result = try_recipe(recipe, VK_NULL_HANDLE, pipeline);
    recipe->stages[stage].pNext = recipe->compute.stage.pNext = &recipe->code[stage];
    return result;
}

/* One mapping covers bindings 0 and 1. */
static VkResult try_mapped(struct recipe *recipe, struct route route, VkPipeline *pipeline)
{
    VkDescriptorSetAndBindingMappingEXT mapping = mapping_of(0, 2, route);
    return try_mappings(recipe, &mapping, 1, pipeline);
}

static void dispatch_with_heaps(VkPipeline pipeline)
{
    VkCommandBuffer commands = commands_begin();
    bind_heaps(commands);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
}

static void dispatch_mapped(uint32_t variant, struct route route)
{
    VkPipeline pipeline;
    CHECK(try_mapped(compute_recipe(variant, 0), route, &pipeline));
    dispatch_with_heaps(pipeline);
}

TEST(every_source_finds_a_buffer)
{
    static const struct route routes[] = {
        {SOURCE(HEAP_WITH_CONSTANT_OFFSET), {.constantOffset = {.heapOffset = PLACE * STRIDE}}},
        {SOURCE(HEAP_WITH_PUSH_INDEX),
         {.pushIndex = {.heapOffset = 3 * STRIDE, .pushOffset = 16, .heapIndexStride = 2 * STRIDE}}},
        {SOURCE(HEAP_WITH_INDIRECT_INDEX),
         {.indirectIndex = {.heapOffset = STRIDE, .addressOffset = 4, .heapIndexStride = 2 * STRIDE}}},
        {SOURCE(HEAP_WITH_INDIRECT_INDEX_ARRAY),
         {.indirectIndexArray = {.heapOffset = 6 * STRIDE, .addressOffset = 4, .heapIndexStride = STRIDE}}},
        {SOURCE(PUSH_ADDRESS), {.pushAddressOffset = 8}},
        {SOURCE(INDIRECT_ADDRESS), {.indirectAddress = {.addressOffset = 8}}},
    };
    struct memory outputs = start_with_heaps();
    VkResourceDescriptorInfoEXT buffer = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT,
                                          NULL,
                                          VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                          {.pAddressRange = &outputs.range}};
    VkHostAddressRangeEXT place = place_in(&resources);
    CHECK(DEVICE_FUNCTION(vkWriteResourceDescriptorsEXT)(gpu.device, 1, &buffer, &place));
    for (uint32_t i = 0; i < COUNT_OF(routes); i++) {
        dispatch_mapped(i + 1, routes[i]);
        assert_int_equal(((const uint32_t *)outputs.bytes)[20], 30 + i + 1);
    }
}

/* The shader copies the first word of its uniform block, and texel 1 of a texel buffer. */
static void relay_block_from(struct route route)
{
    const VkDescriptorSetAndBindingMappingEXT mappings[] = {
        mapping_of(0, 1, (struct route){SOURCE(PUSH_ADDRESS), {.pushAddressOffset = 8}}),
        mapping_of(1, 1, route),
        mapping_of(
            2, 1,
            (struct route){SOURCE(HEAP_WITH_CONSTANT_OFFSET), {.constantOffset = {.heapOffset = PLACE * STRIDE}}}),
    };
    const struct embedded_shader *shader = embedded_shader_named("pipeline_relay.comp");
    struct recipe *recipe = compute_recipe(0, 0);
    recipe->code[0].pCode = shader->words;
    recipe->code[0].codeSize = shader->size;
    VkPipeline pipeline;
    CHECK(try_mappings(recipe, mappings, COUNT_OF(mappings), &pipeline));
    dispatch_with_heaps(pipeline);
}

TEST(a_uniform_block_lies_in_push_data_or_in_the_heap_beside_a_texel_buffer)
{
    const uint32_t *outputs = (const uint32_t *)start_with_heaps().bytes;
    struct memory texels = addressed_memory();
    memcpy(texels.bytes, (uint16_t[]){1000, 2000, 3000}, sizeof(uint16_t[3]));
    VkTexelBufferDescriptorInfoEXT view = {VK_STRUCTURE_TYPE_TEXEL_BUFFER_DESCRIPTOR_INFO_EXT, NULL, VK_FORMAT_R16_UINT,
                                           texels.range};
    VkResourceDescriptorInfoEXT resource = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT,
                                            NULL,
                                            VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
                                            {.pTexelBuffer = &view}};
    VkHostAddressRangeEXT place = place_in(&resources);
    CHECK(DEVICE_FUNCTION(vkWriteResourceDescriptorsEXT)(gpu.device, 1, &resource, &place));

    push_data.index = 2 * STRIDE;
    relay_block_from((struct route){SOURCE(PUSH_DATA), {.pushDataOffset = 16}});
    check_words(outputs, (uint32_t[]){2 * STRIDE, 2000}, 2);

    resources.bytes[3 * STRIDE] = 77;
    relay_block_from(
        (struct route){SOURCE(RESOURCE_HEAP_DATA), {.heapData = {.heapOffset = STRIDE, .pushOffset = 16}}});
    check_words(outputs, (uint32_t[]){77, 2000}, 2);
}

TEST(an_offset_past_the_heap_touches_nothing)
{
    struct memory outputs = start_with_heaps();
    dispatch_mapped(1, (struct route){SOURCE(HEAP_WITH_CONSTANT_OFFSET), {.constantOffset = {.heapOffset = 1U << 31}}});
    assert_int_equal(((const uint32_t *)outputs.bytes)[20], 0);
}

TEST(a_mapping_past_the_push_data_is_refused)
{
    start_with_heaps();
    struct route route = {SOURCE(PUSH_ADDRESS), {.pushAddressOffset = 256}};
    assert_int_equal(try_mapped(compute_recipe(1, 0), route, NULL), VK_ERROR_UNKNOWN);
}

TEST(a_combined_sampler_comes_from_the_heap_or_is_embedded)
{
    start_with_heaps();
    struct image texture = texture_create(VK_FORMAT_R8G8B8A8_UNORM, 1, &(uint32_t){TEXEL});
    VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = texture.handle,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = texture.format,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    VkImageDescriptorInfoEXT image = {VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, NULL, &view,
                                      VK_IMAGE_LAYOUT_GENERAL};
    VkResourceDescriptorInfoEXT resource = {
        VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, NULL, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, {.pImage = &image}};
    VkHostAddressRangeEXT place = place_in(&resources);
    CHECK(DEVICE_FUNCTION(vkWriteResourceDescriptorsEXT)(gpu.device, 1, &resource, &place));

    /* Every other sampler of the heap mixes in its border. */
    VkSamplerCreateInfo right = sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1),
                        wrong = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, 1);
    for (size_t offset = 0; offset < HEAP_BYTES; offset += STRIDE / 2) {
        place = (VkHostAddressRangeEXT){samplers.bytes + offset, STRIDE / 2};
        CHECK(DEVICE_FUNCTION(vkWriteSamplerDescriptorsEXT)(
            gpu.device, 1, place.address == place_in(&samplers).address ? &right : &wrong, &place));
    }

    /* The shader's binding is 1, which counts as element 1 of the mapping. */
    const struct route routes[] = {
        {SOURCE(HEAP_WITH_CONSTANT_OFFSET),
         {.constantOffset = {.heapOffset = 9 * STRIDE,
                             .heapArrayStride = 2 * STRIDE,
                             .samplerHeapArrayStride = PLACE * STRIDE}}},
        {SOURCE(HEAP_WITH_CONSTANT_OFFSET),
         {.constantOffset = {.heapOffset = PLACE * STRIDE, .pEmbeddedSampler = &right}}},
        {SOURCE(HEAP_WITH_PUSH_INDEX),
         {.pushIndex = {.heapOffset = 9 * STRIDE,
                        .pushOffset = 20,
                        .heapIndexStride = STRIDE,
                        .useCombinedImageSamplerIndex = VK_TRUE,
                        .samplerHeapOffset = 8 * STRIDE,
                        .samplerHeapIndexStride = STRIDE}}},
    };
    for (uint32_t i = 0; i < COUNT_OF(routes); i++) {
        struct recipe *recipe = graphics_recipe(i, 0);
        VkPipeline pipeline;
        CHECK(try_mapped(recipe, routes[i], &pipeline));
        check_pipeline(recipe, pipeline);
    }
}
