/* Ray pipelines whose bindings are mapped to a descriptor heap, to push data and to shader records. */
#include <string.h>

#include "relay.h"

#define SOURCE(name) VK_DESCRIPTOR_MAPPING_SOURCE_##name##_EXT

/* The places of descriptors in the heap. Each group has a uniform block with its record_data(). */
enum { SCENE_PLACE = 2, SUMS_PLACE, FIRST_BLOCK_PLACE, PLACE_COUNT = FIRST_BLOCK_PLACE + GROUP_COUNT };
enum { PLACE_BYTES = 256 };

/* What follows the handle in a record. */
struct record {
    uint32_t scene_place, block_place;
    VkDeviceAddress block;
    uint32_t data, padding;
    VkDeviceAddress scene;
};

static VkDeviceAddressRangeEXT heap_range;
static struct push_data {
    uint32_t depth, miss_index;
    VkDeviceAddress scene;
} push_data;

static uint8_t *create_heap(void)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = PLACE_COUNT * PLACE_BYTES,
                               .usage =
                                   VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT};
    struct buffer heap = {.size = info.size};
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &heap.handle));
    OWN(vkDestroyBuffer, heap.handle);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, heap.handle, &needs);
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size, 0};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu.device, &allocation, NULL, &memory));
    OWN(vkFreeMemory, memory);
    CHECK(vkBindBufferMemory(gpu.device, heap.handle, memory, 0));
    CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &heap.data));
    heap_range = (VkDeviceAddressRangeEXT){buffer_device_address(&heap), heap.size};
    return memset(heap.data, 0, heap.size);
}

static void describe(void *heap, size_t place, VkDescriptorType type, VkDeviceAddress address, VkDeviceSize size)
{
    VkResourceDescriptorInfoEXT resource = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, .type = type,
                                            .data.pAddressRange = &(VkDeviceAddressRangeEXT){address, size}};
    VkHostAddressRangeEXT target = {(uint8_t *)heap + place * PLACE_BYTES, PLACE_BYTES};
    CHECK(DEVICE_FUNCTION(vkWriteResourceDescriptorsEXT)(gpu.device, 1, &resource, &target));
}

static void bind_heaps(VkCommandBuffer commands)
{
    VkBindHeapInfoEXT heap = {.sType = VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT, .heapRange = heap_range};
    DEVICE_FUNCTION(vkCmdBindResourceHeapEXT)(commands, &heap);
    VkPushDataInfoEXT data = {.sType = VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, .data = {&push_data, sizeof push_data}};
    DEVICE_FUNCTION(vkCmdPushDataEXT)(commands, &data);
}

struct route {
    VkDescriptorMappingSourceEXT source;
    VkDescriptorMappingSourceDataEXT data;
};

static VkPipeline create_mapped(struct route scene, struct route block)
{
    const struct route sums = {SOURCE(HEAP_WITH_CONSTANT_OFFSET),
                               {.constantOffset.heapOffset = SUMS_PLACE * PLACE_BYTES}};
    const struct route routes[] = {scene, sums, block, sums}; /* the MAPPED variant never reads the last binding */
    VkDescriptorSetAndBindingMappingEXT list[COUNT_OF(routes)];
    for (uint32_t i = 0; i < COUNT_OF(routes); i++)
        list[i] = (VkDescriptorSetAndBindingMappingEXT){
            .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
            .firstBinding = i,
            .bindingCount = 1,
            .resourceMask = VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
            .source = routes[i].source,
            .sourceData = routes[i].data,
        };
    VkShaderDescriptorSetAndBindingMappingInfoEXT mappings = {
        VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, NULL, COUNT_OF(list), list};
    struct plan *plan = plan_create("relay", VK_NULL_HANDLE, VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT);
    plan->info.maxPipelineRayRecursionDepth = push_data.depth;
    for (uint32_t i = 0; i < STAGE_COUNT; i++) {
        plan->stages[i].pNext = &mappings;
        plan->variants[i] = MAPPED;
    }
    return plan_build(plan, VK_NULL_HANDLE);
}

#define INDEX_IN_RECORD(member)                                        \
    {                                                                  \
        SOURCE(HEAP_WITH_SHADER_RECORD_INDEX),                         \
        {                                                              \
            .shaderRecordIndex = {                                     \
                .shaderRecordOffset = offsetof(struct record, member), \
                .heapIndexStride = PLACE_BYTES                         \
            }                                                          \
        }                                                              \
    }
#define ADDRESS_IN_RECORD(member)                                        \
    {                                                                    \
        SOURCE(SHADER_RECORD_ADDRESS),                                   \
        {                                                                \
            .shaderRecordAddressOffset = offsetof(struct record, member) \
        }                                                                \
    }

/* The two hit groups share shaders, so the lanes of one call are led to different blocks. */
TEST(ray_shaders_find_their_resources_by_every_route)
{
    static const struct route routes[][2] = {
        {{SOURCE(HEAP_WITH_CONSTANT_OFFSET), {.constantOffset.heapOffset = SCENE_PLACE * PLACE_BYTES}},
         INDEX_IN_RECORD(block_place)},
        {{SOURCE(PUSH_ADDRESS), {.pushAddressOffset = offsetof(struct push_data, scene)}}, ADDRESS_IN_RECORD(block)},
        {INDEX_IN_RECORD(scene_place),
         {SOURCE(SHADER_RECORD_DATA), {.shaderRecordDataOffset = offsetof(struct record, data)}}},
        {ADDRESS_IN_RECORD(scene), INDEX_IN_RECORD(block_place)},
    };
    need("descriptorHeap");
    struct relay relay = relay_create();
    relay.bind_heaps = bind_heaps;
    relay.depth = 2;
    push_data = (struct push_data){relay.depth, relay.miss_index, relay.top.address};
    uint8_t *heap = create_heap();
    describe(heap, SCENE_PLACE, VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, relay.top.address, 0);
    describe(heap, SUMS_PLACE, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, buffer_device_address(&relay.sums), relay.sums.size);
    struct record records[GROUP_COUNT];
    for (enum group group = 0; group < GROUP_COUNT; group++) {
        struct buffer block = buffer_create(sizeof(uint32_t[4]), (uint32_t[4]){record_data(group)});
        records[group] = (struct record){SCENE_PLACE, FIRST_BLOCK_PLACE + group, buffer_device_address(&block),
                                         record_data(group), .scene = relay.top.address};
        describe(heap, FIRST_BLOCK_PLACE + group, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, records[group].block, block.size);
    }
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        describe_round("routes %zu", i);
        relay_use(&relay, create_mapped(routes[i][0], routes[i][1]));
        for (enum group group = 0; group < GROUP_COUNT; group++)
            memcpy(record_of(&relay, group) + HANDLE_BYTES, &records[group], sizeof *records);
        check_relay(&relay);
    }
}
