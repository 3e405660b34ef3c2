/*
 * Creates ray tracing pipelines. Each shader is a program by itself, so linking a library only shares its shaders. A
 * group's handle is a hash of its shaders' keys. It is thus the same in a library, in what links that, and in a replay.
 */
#include "icd/pipeline/ray_pipeline.h"

#include <spirv/unified1/spirv.h>
#include <stdlib.h>

#include "icd/pipeline/shader_module.h"
#include "ray/traversal.h"

/* One of the create info's stages while it is made. */
struct own_stage {
    enum stage stage;
    struct hash key;
    struct stage_report report;
    VkResult result;
};

struct stage_loop {
    const struct pipeline_build *build;
    const VkRayTracingPipelineCreateInfoKHR *info;
    struct own_stage *stages;
};

static const struct ray_pipeline *library_at(const VkRayTracingPipelineCreateInfoKHR *info, uint32_t index)
{
    return pipeline_from_handle(info->pLibraryInfo->pLibraries[index])->rays;
}

static uint32_t library_count(const VkRayTracingPipelineCreateInfoKHR *info)
{
    return info->pLibraryInfo ? info->pLibraryInfo->libraryCount : 0;
}

static struct ray_pipeline *allocate(const VkRayTracingPipelineCreateInfoKHR *info)
{
    size_t shaders = info->stageCount;
    size_t groups = info->groupCount;
    for (uint32_t i = 0; i < library_count(info); i++) {
        shaders += library_at(info, i)->shader_count;
        groups += library_at(info, i)->group_count;
    }
    struct ray_pipeline *pipeline =
        calloc(1, sizeof *pipeline + 2 * shaders * sizeof(void *) + groups * sizeof(struct shader_group));
    if (!pipeline)
        return NULL;
    pipeline->shader_count = info->stageCount;
    pipeline->group_count = info->groupCount;
    pipeline->shaders = (struct shader **)(pipeline + 1);
    pipeline->programs = (struct program **)(pipeline->shaders + shaders);
    pipeline->groups = (struct shader_group *)(pipeline->programs + shaders);
    return pipeline;
}

void ray_pipeline_free(struct ray_pipeline *pipeline)
{
    if (!pipeline)
        return;
    for (uint32_t i = 0; i < pipeline->shader_count; i++)
        shader_release(pipeline->shaders[i]);
    map_free(&pipeline->linkage.groups, NULL);
    free(pipeline);
}

static void make_stage(void *context, uint32_t index)
{
    const struct stage_loop *loop = context;
    struct ray_pipeline *pipeline = loop->build->pipeline->rays;
    struct own_stage *own = &loop->stages[index];
    struct compile_request request = loop->build->request;
    struct given_stage given = {.index = index};
    own->stage = stage_from_bit(loop->info->pStages[index].stage);
    own->result = pipeline_make_shader(loop->build, &loop->info->pStages[index], loop->info->layout, &request, &given,
                                       &pipeline->shaders[index]);
    if (own->result != VK_SUCCESS)
        return;
    own->key = given.shader_key;
    own->report = request.stages[own->stage];
    if (pipeline->shaders[index])
        own->result = shader_find_plain_program(pipeline->shaders[index], &pipeline->programs[index]);
}

/* A group may name the libraries' shaders too, which follow the create info's own. */
static VkResult make_group(const struct pipeline_build *build, const VkRayTracingPipelineCreateInfoKHR *info,
                           const struct own_stage *stages, uint32_t index)
{
    const struct ray_pipeline *pipeline = build->pipeline->rays;
    struct shader_group *group = &pipeline->groups[index];
    const VkRayTracingShaderGroupCreateInfoKHR *given = &info->pGroups[index];
    bool is_general = given->type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR;
    bool is_procedural = given->type == VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR;
    const uint32_t members[] = {is_general ? given->generalShader : given->closestHitShader,
                                is_general ? VK_SHADER_UNUSED_KHR : given->anyHitShader,
                                is_procedural ? given->intersectionShader : VK_SHADER_UNUSED_KHR};
    struct hash content = hash_bytes(&given->type, sizeof given->type);
    for (size_t i = 0; i < ARRAY_SIZE(members); i++) {
        if (members[i] == VK_SHADER_UNUSED_KHR)
            continue;
        if (members[i] >= pipeline->shader_count)
            return REFUSE(VK_ERROR_UNKNOWN, "shader group %u names stage %u of %u", index, members[i],
                          pipeline->shader_count);
        const struct shader *shader = pipeline->shaders[members[i]];
        bool is_own = members[i] < info->stageCount;
        group->shaders[is_own ? stages[members[i]].stage : shader->ir.info.stage] = members[i] + 1;
        content = hash_append(content, is_own ? &stages[members[i]].key : &shader->key, sizeof(struct hash));
    }

    /* A handle to replay is taken as it is, so that a capture from another build of the driver works too. */
    if (given->pShaderGroupCaptureReplayHandle &&
        build->flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR)
        content = group_key(given->pShaderGroupCaptureReplayHandle);
    memcpy(group->handle, &content, sizeof content);
    return VK_SUCCESS;
}

static VkResult make_stages(struct pipeline_build *build, const VkRayTracingPipelineCreateInfoKHR *info,
                            struct own_stage *stages)
{
    struct ray_pipeline *pipeline = build->pipeline->rays;
    team_run(build->team, info->stageCount, make_stage, &(struct stage_loop){build, info, stages});
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < info->stageCount; i++) {
        result = result < VK_SUCCESS || stages[i].result == VK_SUCCESS ? result : stages[i].result;
        pipeline->key = hash_append(pipeline->key, &stages[i].key, sizeof stages[i].key);
        const struct ray_pipeline *base = build->base ? build->base->rays : NULL;
        bool is_inherited = base && i < base->shader_count && base->shaders[i] == pipeline->shaders[i];
        pipeline_note_stage(build, i, &stages[i].report, is_inherited);
    }

    return result;
}

static VkResult take_library(struct ray_pipeline *pipeline, const struct ray_pipeline *library,
                             struct code_cache *cache)
{
    for (uint32_t i = 0; i < library->group_count; i++) {
        struct shader_group *group = &pipeline->groups[pipeline->group_count++];
        *group = library->groups[i];
        for (unsigned stage = 0; stage < STAGE_COUNT; stage++)
            group->shaders[stage] += group->shaders[stage] ? pipeline->shader_count : 0;
    }
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < library->shader_count && result == VK_SUCCESS; i++) {
        pipeline->programs[pipeline->shader_count] = library->programs[i];
        pipeline->shaders[pipeline->shader_count++] = shader_retain(library->shaders[i]);
        result = cache ? shader_share_code(library->shaders[i], cache) : VK_SUCCESS;
    }
    pipeline->key = hash_append(pipeline->key, &library->key, sizeof library->key);
    return result;
}

static VkResult link_groups(struct ray_pipeline *pipeline, VkPipelineCreateFlags2 flags)
{
    struct ray_linkage *linkage = &pipeline->linkage;
    linkage->ray_flags = RAY_FLAG_ACCEPT_TRIANGLES;
    linkage->ray_flags |=
        flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR ? SpvRayFlagsSkipTrianglesKHRMask : 0;
    linkage->ray_flags |= flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_AABBS_BIT_KHR ? SpvRayFlagsSkipAABBsKHRMask : 0;
    for (uint32_t i = 0; i < pipeline->shader_count; i++)
        if (pipeline->shaders[i])
            linkage->attribute_slots = MAX(linkage->attribute_slots, pipeline->shaders[i]->ir.info.attribute_slots);
    for (struct shader_group *group = pipeline->groups; group < pipeline->groups + pipeline->group_count; group++) {
        struct hash key = group_key(group->handle);
        if (!map_find(&linkage->groups, key) && !map_insert(&linkage->groups, key, group))
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        if (group->shaders[STAGE_ANY_HIT])
            linkage->ray_flags &= ~RAY_FLAG_ACCEPT_TRIANGLES;
        pipeline->key = hash_append(pipeline->key, group, sizeof *group);
    }
    const uint32_t state[] = {linkage->max_recursion, linkage->ray_flags};
    pipeline->key = hash_append(pipeline->key, state, sizeof state);
    return VK_SUCCESS;
}

VkResult pipeline_build_rays(struct pipeline_build *build, const VkRayTracingPipelineCreateInfoKHR *info)
{
    build->pipeline->bind_point = BIND_POINT_RAYS;
    for (uint32_t i = 0; i < library_count(info); i++)
        if (!info->pLibraryInfo->pLibraries[i] || !library_at(info, i))
            return REFUSE(VK_ERROR_UNKNOWN, "library %u of a ray tracing pipeline is not one for ray tracing", i);
    struct ray_pipeline *pipeline = build->pipeline->rays = allocate(info);
    struct own_stage *stages = calloc(info->stageCount + 1, sizeof *stages);
    VkResult result = pipeline && stages ? make_stages(build, info, stages) : VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < library_count(info) && result == VK_SUCCESS; i++)
        result = take_library(pipeline, library_at(info, i), build->request.cache);
    for (uint32_t i = 0; i < info->groupCount && result == VK_SUCCESS; i++)
        result = make_group(build, info, stages, i);
    free(stages);
    if (result != VK_SUCCESS)
        return result;
    pipeline->linkage.max_recursion = info->maxPipelineRayRecursionDepth;
    return link_groups(pipeline, build->flags);
}

VkResult tuff_GetRayTracingShaderGroupHandlesKHR(UNUSED VkDevice device, VkPipeline handle, uint32_t first,
                                                 uint32_t count, size_t size, void *data)
{
    const struct ray_pipeline *pipeline = pipeline_from_handle(handle)->rays;
    if (!pipeline || (uint64_t)first + count > pipeline->group_count || size / GROUP_HANDLE_BYTES < count)
        return REFUSE(VK_ERROR_UNKNOWN,
                      "the pipeline lacks %u shader groups from %u on, or %zu bytes are too few for their handles",
                      count, first, size);
    for (size_t i = 0; i < count; i++)
        memcpy((uint8_t *)data + i * GROUP_HANDLE_BYTES, pipeline->groups[first + i].handle, GROUP_HANDLE_BYTES);
    return VK_SUCCESS;
}

VkResult tuff_GetRayTracingCaptureReplayShaderGroupHandlesKHR(VkDevice device, VkPipeline handle, uint32_t first,
                                                              uint32_t count, size_t size, void *data)
{
    return tuff_GetRayTracingShaderGroupHandlesKHR(device, handle, first, count, size, data);
}

/* The size is that of one invocation's payloads, ray queries and arrays. */
VkDeviceSize tuff_GetRayTracingShaderGroupStackSizeKHR(UNUSED VkDevice device, VkPipeline handle, uint32_t index,
                                                       VkShaderGroupShaderKHR member)
{
    const struct ray_pipeline *pipeline = pipeline_from_handle(handle)->rays;
    if (!pipeline || index >= pipeline->group_count)
        return REFUSE(0, "the pipeline has no shader group %u", index);
    const uint32_t *shaders = pipeline->groups[index].shaders;
    uint32_t shader = member == VK_SHADER_GROUP_SHADER_CLOSEST_HIT_KHR ? shaders[STAGE_CLOSEST_HIT]
                      : member == VK_SHADER_GROUP_SHADER_ANY_HIT_KHR   ? shaders[STAGE_ANY_HIT]
                      : member == VK_SHADER_GROUP_SHADER_INTERSECTION_KHR
                          ? shaders[STAGE_INTERSECTION]
                          : MAX(MAX(shaders[STAGE_RAY_GENERATION], shaders[STAGE_MISS]), shaders[STAGE_CALLABLE]);
    return shader ? pipeline->shaders[shader - 1]->ir.info.private_bytes / SUBGROUP_SIZE : 0;
}
