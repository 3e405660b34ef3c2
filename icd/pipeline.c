#include "pipeline.h"

#include "command_buffer.h"
#include "pipeline_cache.h"
#include "shader_module.h"
#include "util/cpu.h"

VkResult pipeline_add_stage(struct pipeline_build *build, const VkPipelineShaderStageCreateInfo *info, uint32_t index,
                            VkPipelineLayout layout)
{
    enum stage stage = stage_from_bit(info->stage);
    if (stage == STAGE_COUNT || build->pipeline->shaders[stage])
        return REFUSE(VK_ERROR_UNKNOWN, "the shader stage 0x%x is unknown, or given twice", info->stage);
    uint64_t start = cpu_nanoseconds();
    VkResult result =
        shader_from_stage_info(build->device, info, layout, &build->request, &build->pipeline->shaders[stage]);
    if (index < build->stage_feedback_count)
        build->stage_feedback[index] =
            (VkPipelineCreationFeedback){VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, cpu_nanoseconds() - start};
    return result;
}

static VkResult build_compute_pipeline(struct pipeline_build *build, const VkComputePipelineCreateInfo *info)
{
    if (info->stage.stage != VK_SHADER_STAGE_COMPUTE_BIT)
        return REFUSE(VK_ERROR_UNKNOWN, "a compute pipeline is given the shader stage 0x%x", info->stage.stage);
    VkResult result = pipeline_add_stage(build, &info->stage, 0, info->layout);
    if (result != VK_SUCCESS)
        return result;
    return find_compute_program(build->pipeline->shaders[STAGE_COMPUTE], &build->request,
                                &build->pipeline->compute_program);
}

void tuff_DestroyPipeline(VkDevice device, VkPipeline handle, const VkAllocationCallbacks *allocator)
{
    struct pipeline *pipeline = pipeline_from_handle(handle);
    for (unsigned stage = 0; pipeline && stage < STAGE_COUNT; stage++)
        shader_release(pipeline->shaders[stage]);
    object_destroy(device_from_handle(device), allocator, pipeline);
}

/* A vkCreate*Pipelines call. Exactly one kind of create infos is set. */
struct batch {
    struct device *device;
    struct pipeline_cache *cache;
    const VkGraphicsPipelineCreateInfo *graphics;
    const VkComputePipelineCreateInfo *compute;
    VkPipeline *handles;
    VkResult *results;
};

static const void *chain_of(const struct batch *batch, uint32_t index)
{
    return batch->graphics ? batch->graphics[index].pNext : batch->compute[index].pNext;
}

static VkPipelineCreateFlags2 flags_of(const struct batch *batch, uint32_t index)
{
    const VkPipelineCreateFlags2CreateInfo *newer =
        chain_find(chain_of(batch, index), VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO);
    return newer ? newer->flags : batch->graphics ? batch->graphics[index].flags : batch->compute[index].flags;
}

static void build_element(void *context, uint32_t index, unsigned thread UNUSED)
{
    const struct batch *batch = context;
    const VkPipelineCreationFeedbackCreateInfo *feedback =
        chain_find(chain_of(batch, index), VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
    struct pipeline_build build = {
        .device = batch->device,
        .pipeline = pipeline_from_handle(batch->handles[index]),
        .flags = flags_of(batch, index),
        .request.cache = batch->cache ? &batch->cache->code : NULL,
        .stage_feedback = feedback ? feedback->pPipelineStageCreationFeedbacks : NULL,
        .stage_feedback_count = feedback ? feedback->pipelineStageCreationFeedbackCount : 0,
    };
    build.request.never_compiles = build.flags & VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    for (uint32_t i = 0; i < build.stage_feedback_count; i++)
        build.stage_feedback[i] = (VkPipelineCreationFeedback){0};

    uint64_t start = cpu_nanoseconds();
    batch->results[index] = !build.pipeline   ? VK_ERROR_OUT_OF_HOST_MEMORY
                            : batch->graphics ? build_graphics_pipeline(&build, &batch->graphics[index])
                                              : build_compute_pipeline(&build, &batch->compute[index]);
    if (!feedback)
        return;
    uint32_t hits = 0, misses = 0;
    for (unsigned stage = 0; stage < STAGE_COUNT; stage++) {
        hits += build.request.stages[stage].cache_hits;
        misses += build.request.stages[stage].cache_misses;
    }
    VkPipelineCreationFeedbackFlags hit =
        hits && !misses ? VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT : 0;
    *feedback->pPipelineCreationFeedback =
        (VkPipelineCreationFeedback){VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT | hit, cpu_nanoseconds() - start};
    for (uint32_t i = 0; i < build.stage_feedback_count; i++)
        build.stage_feedback[i].flags |= build.stage_feedback[i].flags ? hit : 0;
}

/* Elements are built in parallel, a window at a time. The application's allocator is only called from its own thread.
 */
static VkResult create_pipelines(struct batch batch, uint32_t count, const VkAllocationCallbacks *allocator)
{
    enum { WINDOW = 256 };
    VkResult overall = VK_SUCCESS, results[WINDOW];
    batch.results = results;
    for (uint32_t i = 0; i < count; i++)
        batch.handles[i] = VK_NULL_HANDLE;

    for (bool stops = false; count && !stops;) {
        uint32_t size = MIN(count, WINDOW);
        for (uint32_t i = 0; i < size; i++)
            batch.handles[i] = pipeline_to_handle(object_create(batch.device, allocator, sizeof(struct pipeline)));
        pool_run(batch.device->pool, size, build_element, &batch);
        for (uint32_t i = 0; i < size; i++) {
            if (stops || results[i] != VK_SUCCESS) {
                tuff_DestroyPipeline(device_to_handle(batch.device), batch.handles[i], allocator);
                batch.handles[i] = VK_NULL_HANDLE;
            }
            if (!stops && results[i] != VK_SUCCESS) {
                overall = overall < VK_SUCCESS ? overall : results[i];
                stops = flags_of(&batch, i) & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT;
            }
        }
        batch.graphics = batch.graphics ? batch.graphics + size : NULL;
        batch.compute = batch.compute ? batch.compute + size : NULL;
        batch.handles += size;
        count -= size;
    }
    return overall;
}

VkResult tuff_CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                      const VkGraphicsPipelineCreateInfo *infos, const VkAllocationCallbacks *allocator,
                                      VkPipeline *handles)
{
    return create_pipelines(
        (struct batch){device_from_handle(device), pipeline_cache_from_handle(cache), infos, NULL, handles, NULL},
        count, allocator);
}

VkResult tuff_CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                     const VkComputePipelineCreateInfo *infos, const VkAllocationCallbacks *allocator,
                                     VkPipeline *handles)
{
    return create_pipelines(
        (struct batch){device_from_handle(device), pipeline_cache_from_handle(cache), NULL, infos, handles, NULL},
        count, allocator);
}

void tuff_CmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint bind_point, VkPipeline handle)
{
    struct command_state *state = &command_buffer_from_handle(commands)->state;
    const struct pipeline *pipeline = pipeline_from_handle(handle);
    if (bind_point == VK_PIPELINE_BIND_POINT_COMPUTE) {
        state->compute_program = pipeline->compute_program;
        return;
    }
    memcpy((void *)state->shaders, (const void *)pipeline->shaders, sizeof state->shaders);
    pipeline_copy_rows(&state->graphics, pipeline);
    state->stale |= STALE_PROGRAMS | STALE_RASTER;
}
