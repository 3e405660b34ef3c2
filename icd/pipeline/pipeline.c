#include "icd/pipeline/pipeline.h"

#include <stdlib.h>

#include "icd/command/command_buffer.h"
#include "icd/debug/messenger.h"
#include "icd/descriptor/heap.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/pipeline/binary.h"
#include "icd/pipeline/cache.h"
#include "icd/pipeline/ray_pipeline.h"
#include "icd/pipeline/shader_module.h"
#include "icd/sync/deferred_operation.h"
#include "os/cpu.h"
#include "util/pool.h"

static VkResult find_shader(const struct pipeline_build *build, const VkPipelineShaderStageCreateInfo *info,
                            struct spirv_source *source, struct compile_request *request, struct given_stage *given,
                            struct shader **shader)
{
    if (!build->binaries ||
        !pipeline_binaries_shader_key(build->binaries, source->stage, given->index, &given->shader_key)) {
        struct hash module;
        VkResult result = shader_read_stage_info(info, source, &module);
        if (result != VK_SUCCESS)
            return result;
        given->shader_key = shader_key(source, module, request->quick);
    }
    return build->only_keys ? VK_SUCCESS
                            : shader_acquire(build->device->compiler, given->shader_key, source, request, shader);
}

VkResult pipeline_make_shader(const struct pipeline_build *build, const VkPipelineShaderStageCreateInfo *info,
                              VkPipelineLayout layout, struct compile_request *request, struct given_stage *given,
                              struct shader **shader)
{
    enum stage stage = stage_from_bit(info->stage);
    if (stage == STAGE_COUNT)
        return REFUSE(VK_ERROR_UNKNOWN, "the shader stage 0x%x is unknown", info->stage);
    if (stage_traits[stage].bind_point != build->pipeline->bind_point)
        return REFUSE(VK_ERROR_UNKNOWN, "a %s shader does not belong in this kind of pipeline", stage_name(stage));

    uint32_t subgroup_size = shader_subgroup_size(info->pNext);
    if (!subgroup_size)
        return VK_ERROR_UNKNOWN;

    bool uses_heaps = build->flags & VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT;
    uint32_t mapping_count = uses_heaps ? descriptor_heap_count_mappings(info->pNext) : 0;
    struct heap_mapping *mappings = mapping_count ? calloc(mapping_count, sizeof *mappings) : NULL;
    if (mappings)
        descriptor_heap_read_mappings(info->pNext, mappings);
    else if (mapping_count)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct set_layout sets[MAX_DESCRIPTOR_SETS];
    pipeline_layout_get_sets(pipeline_layout_from_handle(layout), sets);
    struct spirv_source source = {
        .stage = stage,
        .sets = sets,
        .mappings = {mapping_count, mappings},
        .subgroup_size = subgroup_size,
        .view_is_device_index = build->flags & VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT,
        .callees_may_abort = build->pipeline->bind_point == BIND_POINT_RAYS && build->device->features.shaderAbort,
    };
    VkResult result = find_shader(build, info, &source, request, given, shader);
    free(mappings);
    return result;
}

VkResult pipeline_add_stage(struct pipeline_build *build, const VkPipelineShaderStageCreateInfo *info, uint32_t index,
                            VkPipelineLayout layout)
{
    enum stage stage = stage_from_bit(info->stage);
    if (stage == STAGE_COUNT || build->stages[stage].is_there || build->pipeline->shaders[stage])
        return REFUSE(VK_ERROR_UNKNOWN, "the shader stage 0x%x is unknown, or given twice", info->stage);
    build->stages[stage] = (struct given_stage){.is_there = true, .index = index};
    return pipeline_make_shader(build, info, layout, &build->request, &build->stages[stage],
                                &build->pipeline->shaders[stage]);
}

static VkResult build_compute_pipeline(struct pipeline_build *build, const VkComputePipelineCreateInfo *info)
{
    build->pipeline->bind_point = BIND_POINT_COMPUTE;
    VkResult result = pipeline_add_stage(build, &info->stage, 0, info->layout);
    if (result != VK_SUCCESS || build->only_keys)
        return result;
    return shader_find_plain_program(build->pipeline->shaders[STAGE_COMPUTE],
                                     &build->pipeline->programs[STAGE_COMPUTE]);
}

static bool is_compute(const VkBaseInStructure *info)
{
    return info->sType == VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO;
}

static bool traces_rays(const VkBaseInStructure *info)
{
    return info->sType == VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR;
}

#define MEMBER_OF(info, member)                                                        \
    (is_compute(info)    ? ((const VkComputePipelineCreateInfo *)(info))->member       \
     : traces_rays(info) ? ((const VkRayTracingPipelineCreateInfoKHR *)(info))->member \
                         : ((const VkGraphicsPipelineCreateInfo *)(info))->member)

static VkPipelineCreateFlags2 flags_of(const VkBaseInStructure *info)
{
    const VkPipelineCreateFlags2CreateInfo *newer = FIND_IN_CHAIN(info, VkPipelineCreateFlags2CreateInfo);
    return newer ? newer->flags : MEMBER_OF(info, flags);
}

static VkResult build_any_kind(struct pipeline_build *build, const VkBaseInStructure *info)
{
    if (traces_rays(info))
        return pipeline_build_rays(build, (const VkRayTracingPipelineCreateInfoKHR *)info);
    return is_compute(info) ? build_compute_pipeline(build, (const VkComputePipelineCreateInfo *)info)
                            : pipeline_build_graphics(build, (const VkGraphicsPipelineCreateInfo *)info);
}

/* The binaries take the place of the application's cache, which the spec does not allow beside them. */
static VkResult build_from_binaries(struct pipeline_build *build, const VkBaseInStructure *info)
{
    struct code_cache contents;
    code_cache_init(&contents);
    build->request.cache = &contents;
    VkResult result =
        pipeline_binaries_read(build->binaries, &contents) ? build_any_kind(build, info) : VK_ERROR_OUT_OF_HOST_MEMORY;
    build->request.cache = NULL;
    code_cache_finish(&contents);
    return result;
}

VkResult pipeline_build(struct pipeline_build *build, const VkBaseInStructure *info)
{
    const VkPipelineBinaryInfoKHR *binaries = FIND_IN_CHAIN(info, VkPipelineBinaryInfoKHR);
    build->binaries = binaries && binaries->binaryCount ? binaries : NULL;
    build->flags |= flags_of(info);
    build->request.never_compiles = build->flags & VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    build->request.quick = build->flags & VK_PIPELINE_CREATE_2_DISABLE_OPTIMIZATION_BIT;
    return build->binaries ? build_from_binaries(build, info) : build_any_kind(build, info);
}

void pipeline_release_shaders(struct pipeline *pipeline)
{
    for (unsigned stage = 0; stage < STAGE_COUNT; stage++)
        shader_release(pipeline->shaders[stage]);
    ray_pipeline_free(pipeline->rays);
}

struct pipeline_stages pipeline_stages(const struct pipeline *pipeline)
{
    const struct ray_pipeline *rays = pipeline->rays;
    return rays ? (struct pipeline_stages){rays->shader_count, rays->shaders, rays->programs}
                : (struct pipeline_stages){STAGE_COUNT, pipeline->shaders, pipeline->programs};
}

_Static_assert(SHADER_NAME_BYTES >= OBJECT_NAME_BYTES, "a shader keeps the whole name");

void pipeline_name_shaders(const struct pipeline *pipeline)
{
    struct pipeline_stages stages = pipeline_stages(pipeline);
    for (uint32_t i = 0; i < stages.count; i++)
        if (stages.shaders[i])
            shader_set_name(stages.shaders[i], pipeline->object.name);
}

void tuff_DestroyPipeline(VkDevice device, VkPipeline handle, const VkAllocationCallbacks *allocator)
{
    struct pipeline *pipeline = pipeline_from_handle(handle);
    if (pipeline)
        pipeline_release_shaders(pipeline);
    object_destroy(device_from_handle(device), allocator, pipeline);
}

enum { WAVE = 256 };

/* A vkCreate*Pipelines call. Its elements are built in parallel, a wave at a time. */
struct creation_call {
    struct device *device;
    struct pipeline_cache *cache;
    const void *infos;
    size_t info_size;
    VkPipeline *handles;
    uint32_t count, wave_start;
    VkResult *results; /* of the wave */
    const VkAllocationCallbacks *allocator;
    struct team *team; /* optional: works on the shaders of each element */
};

static const VkBaseInStructure *info_at(const struct creation_call *call, uint32_t index)
{
    return (const VkBaseInStructure *)((const char *)call->infos + index * call->info_size);
}

/* The earlier element that this one derives from, or its own index. */
static uint32_t base_index_of(const struct creation_call *call, uint32_t index)
{
    const VkBaseInStructure *info = info_at(call, index);
    uint32_t base = MEMBER_OF(info, basePipelineIndex);
    bool is_derivative = flags_of(info) & VK_PIPELINE_CREATE_2_DERIVATIVE_BIT;
    return is_derivative && !MEMBER_OF(info, basePipelineHandle) ? MIN(base, index) : index;
}

static const struct pipeline *base_of(const struct creation_call *call, uint32_t index)
{
    const VkBaseInStructure *info = info_at(call, index);
    if (!(flags_of(info) & VK_PIPELINE_CREATE_2_DERIVATIVE_BIT))
        return NULL;
    uint32_t base = base_index_of(call, index);
    return pipeline_from_handle(base < index ? call->handles[base] : MEMBER_OF(info, basePipelineHandle));
}

/*
 * A derivative waits for the next wave, so that it finds its parent's stages made. Elements that may not compile have
 * waves of their own. They then find what the earlier elements made, and an early return spares the later ones' work.
 */
static uint32_t wave_size(const struct creation_call *call)
{
    uint32_t start = call->wave_start;
    uint32_t end = start + 1;
    for (; end < call->count && end - start < WAVE; end++) {
        uint32_t base = base_index_of(call, end);
        VkPipelineCreateFlags2 changed = flags_of(info_at(call, start)) ^ flags_of(info_at(call, end));
        if ((base >= start && base < end) || changed & VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT)
            break;
    }
    return end - start;
}

static void build_element(void *context, uint32_t place, unsigned thread UNUSED)
{
    struct creation_call *call = context;
    uint32_t index = call->wave_start + place;
    const VkBaseInStructure *info = info_at(call, index);
    struct pipeline_build build = {
        .device = call->device,
        .pipeline = pipeline_from_handle(call->handles[index]),
        .base = base_of(call, index),
        .request.cache = call->cache ? &call->cache->code : NULL,
        .team = call->team,
        .feedback = FIND_IN_CHAIN(info, VkPipelineCreationFeedbackCreateInfo),
    };
    pipeline_clear_feedback(&build);
    uint64_t start = cpu_nanoseconds();
    call->results[place] = build.pipeline ? pipeline_build(&build, info) : VK_ERROR_OUT_OF_HOST_MEMORY;

    pipeline_give_feedback(&build, call->results[place], cpu_nanoseconds() - start);
}

/* The objects are allocated here, since only the calling thread may use the allocator (Vulkan, "Host Memory"). */
static VkResult create_pipelines(struct creation_call *call, const VkAllocationCallbacks *allocator)
{
    VkResult results[WAVE];
    VkResult overall = VK_SUCCESS;
    call->results = results;

    /* Volunteers run one loop at a time, so with them the elements take turns. */
    struct pool *pool = call->team ? call->team->pool : call->device->pool;
    for (uint32_t i = 0; i < call->count; i++)
        call->handles[i] = VK_NULL_HANDLE;

    for (bool stops = false; call->wave_start < call->count && !stops;) {
        uint32_t size = wave_size(call);
        VkPipeline *handles = call->handles + call->wave_start;
        for (uint32_t i = 0; i < size; i++)
            handles[i] = pipeline_to_handle(object_create(call->device, allocator, sizeof(struct pipeline)));
        pool_run(pool, size, build_element, call);
        for (uint32_t i = 0; i < size; i++) {
            if (stops || call->results[i] != VK_SUCCESS) {
                tuff_DestroyPipeline(device_to_handle(call->device), handles[i], allocator);
                handles[i] = VK_NULL_HANDLE;
            }
            if (!stops && call->results[i] != VK_SUCCESS) {
                overall = overall < VK_SUCCESS ? overall : call->results[i];
                stops =
                    flags_of(info_at(call, call->wave_start + i)) & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT;
            }
        }
        call->wave_start += size;
    }
    call->results = NULL;
    return debug_deliver_and_return(overall);
}

VkResult tuff_CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                      const VkGraphicsPipelineCreateInfo *infos, const VkAllocationCallbacks *allocator,
                                      VkPipeline *handles)
{
    struct creation_call call = {
        device_from_handle(device), pipeline_cache_from_handle(cache), infos, sizeof *infos, handles, .count = count};
    return create_pipelines(&call, allocator);
}

VkResult tuff_CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                     const VkComputePipelineCreateInfo *infos, const VkAllocationCallbacks *allocator,
                                     VkPipeline *handles)
{
    struct creation_call call = {
        device_from_handle(device), pipeline_cache_from_handle(cache), infos, sizeof *infos, handles, .count = count};
    return create_pipelines(&call, allocator);
}

static VkResult create_ray_pipelines(struct team *team, void *arguments)
{
    struct creation_call *call = arguments;
    call->team = team;
    return create_pipelines(call, call->allocator);
}

VkResult tuff_CreateRayTracingPipelinesKHR(VkDevice device, VkDeferredOperationKHR operation, VkPipelineCache cache,
                                           uint32_t count, const VkRayTracingPipelineCreateInfoKHR *infos,
                                           const VkAllocationCallbacks *allocator, VkPipeline *handles)
{
    struct creation_call call = {
        device_from_handle(device), pipeline_cache_from_handle(cache), infos, sizeof *infos, handles, .count = count,
        .allocator = allocator};
    return deferred_operation_run(call.device, operation, create_ray_pipelines, &call, sizeof call);
}

void tuff_CmdBindPipeline(VkCommandBuffer commands, UNUSED VkPipelineBindPoint bind_point, VkPipeline handle)
{
    struct command_state *state = &command_buffer_from_handle(commands)->state;
    const struct pipeline *pipeline = pipeline_from_handle(handle);
    debug_name_bind_point(command_buffer_from_handle(commands), pipeline->bind_point, &pipeline->object);
    switch (pipeline->bind_point) {
    case BIND_POINT_GRAPHICS:
        memcpy((void *)state->graphics_shaders, (const void *)pipeline->shaders, sizeof state->graphics_shaders);
        pipeline_copy_rows(&state->graphics, pipeline);
        state->stale |= STALE_PROGRAMS | STALE_RASTER;
        break;
    case BIND_POINT_COMPUTE: state->compute_program = pipeline->programs[STAGE_COMPUTE]; break;
    case BIND_POINT_RAYS: state->ray_pipeline = pipeline->rays; break;
    case BIND_POINT_COUNT: assert(!"a pipeline has a bind point"); break;
    }
}
