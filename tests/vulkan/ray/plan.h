/* Create infos of pipelines with all six ray stages, which a case can alter before it uses them. */
#pragma once

#include "scene.h"

/* The first three groups are the stages of the same numbers. The hit groups share their shaders. */
enum group { GENERATION, MISS, CALLABLE, TRIANGLES, BOXES, GROUP_COUNT };
enum { CLOSEST_HIT = CALLABLE + 1, ANY_HIT, INTERSECTION, STAGE_COUNT };
enum { HANDLE_BYTES = 32 };

struct ray_stage {
    VkShaderStageFlagBits bit;
    const char *suffix, *name; /* of its GLSL files, and in Tuff's messages */
};
extern const struct ray_stage ray_stages[STAGE_COUNT];

/* It points into itself. */
struct plan {
    VkRayTracingPipelineCreateInfoKHR info;
    VkPipelineCreateFlags2CreateInfo flags;
    VkPipelineCreationFeedbackCreateInfo feedback; /* last in the chain */
    VkPipelineCreationFeedback whole, parts[STAGE_COUNT];
    VkPipelineShaderStageCreateInfo stages[STAGE_COUNT];
    VkSpecializationInfo constants[STAGE_COUNT];
    uint32_t variants[STAGE_COUNT]; /* each stage's specialization constant 0 */
    VkRayTracingShaderGroupCreateInfoKHR groups[GROUP_COUNT];
};

/* In case_memory(). The shaders are NAME.rgen and so on, and the recursion depth is 1. */
struct plan *plan_create(const char *name, VkPipelineLayout layout, VkPipelineCreateFlags2 flags);

/* The caller destroys the pipeline. */
VkResult plan_try(const struct plan *plan, VkPipelineCache cache, VkPipeline *pipeline);

/* Owned. */
VkPipeline plan_build(const struct plan *plan, VkPipelineCache cache);

/* A record is a group's handle and one word. */
void write_record(void *record, VkPipeline pipeline, enum group group, uint32_t data);

/* Replaces the device with one that has compiled nothing. All owned objects go, case_memory() too. */
void reopen_device(void);
