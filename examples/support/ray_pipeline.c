#include "support/ray_pipeline.h"

#include <string.h>

#include "support/pipeline_cache.h"

#define MAX_GROUPS (1 + MAX_MISS_SHADERS + MAX_HIT_GROUPS)
#define MAX_STAGES (1 + MAX_MISS_SHADERS + 3 * MAX_HIT_GROUPS)

/* The groups are in this order: ray generation, misses, hits. */
struct shader_groups {
    VkPipelineShaderStageCreateInfo stages[MAX_STAGES];
    VkRayTracingShaderGroupCreateInfoKHR groups[MAX_GROUPS];
    uint32_t stage_count, group_count, miss_count;
};

struct hit_record hit_record_of(uint32_t group, const void *data, size_t size)
{
    struct hit_record record = {.group = group};
    if (size > sizeof record.data)
        gpu_fail("a hit record holds at most %d bytes", RECORD_DATA_BYTES);
    memcpy(record.data, data, size);
    return record;
}

static uint32_t add_stage(struct shader_groups *list, VkShaderStageFlagBits stage, const char *name)
{
    if (!name)
        return VK_SHADER_UNUSED_KHR;
    list->stages[list->stage_count] = stage_of_shader(stage, name, NULL);
    return list->stage_count++;
}

/* Either `general` is the number of a stage, or `hit` names shaders. */
static void add_group(struct shader_groups *list, uint32_t general, struct hit_group hit)
{
    VkRayTracingShaderGroupCreateInfoKHR *group = &list->groups[list->group_count++];
    group->sType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR;
    group->type = hit.intersection  ? VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR
                  : hit.closest_hit ? VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
                                    : VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR;
    group->generalShader = general;
    group->closestHitShader = add_stage(list, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, hit.closest_hit);
    group->anyHitShader = add_stage(list, VK_SHADER_STAGE_ANY_HIT_BIT_KHR, hit.any_hit);
    group->intersectionShader = add_stage(list, VK_SHADER_STAGE_INTERSECTION_BIT_KHR, hit.intersection);
}

static struct shader_groups list_groups(const struct ray_pipeline_info *info)
{
    const struct hit_group no_hit = {0};
    struct shader_groups list = {0};
    add_group(&list, add_stage(&list, VK_SHADER_STAGE_RAYGEN_BIT_KHR, info->generation), no_hit);
    for (; list.miss_count < MAX_MISS_SHADERS && info->misses[list.miss_count]; list.miss_count++)
        add_group(&list, add_stage(&list, VK_SHADER_STAGE_MISS_BIT_KHR, info->misses[list.miss_count]), no_hit);
    for (int i = 0; i < MAX_HIT_GROUPS && info->hit_groups[i].closest_hit; i++)
        add_group(&list, VK_SHADER_UNUSED_KHR, info->hit_groups[i]);
    return list;
}

/*
 * A record is a group's handle and then its data. All have one size, a multiple of the alignment that a table needs,
 * so the three tables can follow one another in one buffer.
 */
static void create_tables(struct ray_pipeline *pipeline, const struct ray_pipeline_info *info, uint32_t miss_count)
{
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR};
    gpu_get_properties(&properties);
    uint32_t handle_size = properties.shaderGroupHandleSize, alignment = properties.shaderGroupBaseAlignment;
    uint32_t first_hit = 1 + miss_count, count = first_hit + info->record_count;
    VkDeviceSize stride = round_up_to(handle_size + RECORD_DATA_BYTES, alignment);

    struct buffer buffer = buffer_create(stride * count + alignment, NULL);
    VkDeviceAddress start = round_up_to(buffer_device_address(&buffer), alignment);
    uint8_t *record = (uint8_t *)buffer.data + (start - buffer_device_address(&buffer));
    PFN_vkGetRayTracingShaderGroupHandlesKHR get_handles = DEVICE_FUNCTION(vkGetRayTracingShaderGroupHandlesKHR);
    for (uint32_t i = 0; i < count; i++, record += stride) {
        const struct hit_record *hit = i < first_hit ? NULL : &info->records[i - first_hit];
        CHECK(get_handles(gpu.device, pipeline->base.handle, hit ? first_hit + hit->group : i, 1, handle_size, record));
        if (hit)
            memcpy(record + handle_size, hit->data, sizeof hit->data);
    }
    pipeline->generation = (VkStridedDeviceAddressRegionKHR){start, stride, stride};
    pipeline->misses = (VkStridedDeviceAddressRegionKHR){start + stride, stride, stride * miss_count};
    pipeline->hits = (VkStridedDeviceAddressRegionKHR){start + stride * first_hit, stride, stride * info->record_count};
}

struct ray_pipeline ray_pipeline_create(struct ray_pipeline_info info)
{
    const struct set *sets[MAX_SETS] = {info.set};
    struct ray_pipeline pipeline = {
        .base = {.layout = layout_of_sets(sets), .bind_point = VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR}};
    struct shader_groups list = list_groups(&info);
    VkRayTracingPipelineCreateInfoKHR create_info = {
        .sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
        .stageCount = list.stage_count,
        .pStages = list.stages,
        .groupCount = list.group_count,
        .pGroups = list.groups,
        .maxPipelineRayRecursionDepth = info.recursion_depth,
        .layout = pipeline.base.layout,
    };
    CHECK(DEVICE_FUNCTION(vkCreateRayTracingPipelinesKHR)(gpu.device, VK_NULL_HANDLE, current_pipeline_cache, 1,
                                                          &create_info, NULL, &pipeline.base.handle));
    OWN(vkDestroyPipeline, pipeline.base.handle);
    create_tables(&pipeline, &info, list.miss_count);
    return pipeline;
}

void ray_pipeline_trace(VkCommandBuffer commands, const struct ray_pipeline *pipeline, uint32_t width, uint32_t height)
{
    const VkStridedDeviceAddressRegionKHR no_callables = {0};
    PFN_vkCmdTraceRaysKHR trace = DEVICE_FUNCTION(vkCmdTraceRaysKHR);
    trace(commands, &pipeline->generation, &pipeline->misses, &pipeline->hits, &no_callables, width, height, 1);
}
