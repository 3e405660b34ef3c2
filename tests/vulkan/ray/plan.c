#include "plan.h"

#include <stdio.h>
#include <string.h>

const struct ray_stage ray_stages[STAGE_COUNT] = {
    [GENERATION] = {VK_SHADER_STAGE_RAYGEN_BIT_KHR, "rgen", "ray generation"},
    [MISS] = {VK_SHADER_STAGE_MISS_BIT_KHR, "rmiss", "miss"},
    [CALLABLE] = {VK_SHADER_STAGE_CALLABLE_BIT_KHR, "rcall", "callable"},
    [CLOSEST_HIT] = {VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, "rchit", "closest-hit"},
    [ANY_HIT] = {VK_SHADER_STAGE_ANY_HIT_BIT_KHR, "rahit", "any-hit"},
    [INTERSECTION] = {VK_SHADER_STAGE_INTERSECTION_BIT_KHR, "rint", "intersection"},
};

struct plan *plan_create(const char *name, VkPipelineLayout layout, VkPipelineCreateFlags2 flags)
{
    struct plan *plan = case_memory(sizeof *plan);
    for (uint32_t i = 0; i < STAGE_COUNT; i++) {
        char file[32];
        snprintf(file, sizeof file, "%s.%s", name, ray_stages[i].suffix);
        plan->constants[i] = variant_constant(&plan->variants[i]);
        plan->stages[i] = stage_of_shader(ray_stages[i].bit, file, &plan->constants[i]);
    }
    for (uint32_t i = 0; i < GROUP_COUNT; i++)
        plan->groups[i] = (VkRayTracingShaderGroupCreateInfoKHR){
            .sType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
            .generalShader = i < TRIANGLES ? i : VK_SHADER_UNUSED_KHR,
            .closestHitShader = i < TRIANGLES ? VK_SHADER_UNUSED_KHR : CLOSEST_HIT,
            .anyHitShader = i < TRIANGLES ? VK_SHADER_UNUSED_KHR : ANY_HIT,
            .intersectionShader = i == BOXES ? INTERSECTION : VK_SHADER_UNUSED_KHR,
        };
    plan->groups[TRIANGLES].type = VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR;
    plan->groups[BOXES].type = VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR;
    plan->feedback = (VkPipelineCreationFeedbackCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                            NULL, &plan->whole, STAGE_COUNT, plan->parts};
    plan->flags = (VkPipelineCreateFlags2CreateInfo){VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO,
                                                     &plan->feedback, flags};

    /* Flags that the create info has a bit for go there, so that both places are used. */
    bool fits = flags <= INT32_MAX;
    plan->info = (VkRayTracingPipelineCreateInfoKHR){
        .sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
        .pNext = fits ? plan->flags.pNext : &plan->flags,
        .flags = fits ? (VkPipelineCreateFlags)flags : 0,
        .stageCount = STAGE_COUNT,
        .pStages = plan->stages,
        .groupCount = GROUP_COUNT,
        .pGroups = plan->groups,
        .maxPipelineRayRecursionDepth = 1,
        .layout = layout,
    };
    return plan;
}

VkResult plan_try(const struct plan *plan, VkPipelineCache cache, VkPipeline *pipeline)
{
    return DEVICE_FUNCTION(vkCreateRayTracingPipelinesKHR)(gpu.device, NULL, cache, 1, &plan->info, NULL, pipeline);
}

VkPipeline plan_build(const struct plan *plan, VkPipelineCache cache)
{
    VkPipeline pipeline;
    CHECK(plan_try(plan, cache, &pipeline));
    OWN(vkDestroyPipeline, pipeline);
    return pipeline;
}

void write_record(void *record, VkPipeline pipeline, enum group group, uint32_t data)
{
    CHECK(DEVICE_FUNCTION(vkGetRayTracingShaderGroupHandlesKHR)(gpu.device, pipeline, group, 1, HANDLE_BYTES, record));
    memcpy((uint8_t *)record + HANDLE_BYTES, &data, sizeof data);
}

void reopen_device(void)
{
    void (*on_failure)(void) = gpu.on_failure;
    full_device_close();
    full_device_open();
    gpu.on_failure = on_failure;
}
