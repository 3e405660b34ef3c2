/* The part of a VkPipeline that only ray tracing has: any number of shaders, and the groups that they form. */
#pragma once

#include "icd/pipeline/pipeline.h"
#include "ray/shading.h"

/* The shaders and groups of the create info come first, and then those of each library. */
struct ray_pipeline {
    uint32_t shader_count, group_count;
    struct shader **shaders;
    struct program **programs;
    struct shader_group *groups;
    struct hash key; /* of all that it was made from */
    struct ray_linkage linkage;
};

VkResult pipeline_build_rays(struct pipeline_build *build, const VkRayTracingPipelineCreateInfoKHR *info);

/* `pipeline` may be NULL. */
void ray_pipeline_free(struct ray_pipeline *pipeline);
