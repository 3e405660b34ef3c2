/* Ray tracing pipelines, each with its shader binding table. */
#pragma once

#include "support/pipeline.h"

#define MAX_MISS_SHADERS 2
#define MAX_HIT_GROUPS 4
#define RECORD_DATA_BYTES 32

/* With an intersection shader, a group is for boxes. Otherwise it is for triangles. */
struct hit_group {
    const char *closest_hit, *any_hit, *intersection; /* the last two are optional */
};

/* An instance chooses one of these by its instanceShaderBindingTableRecordOffset. */
struct hit_record {
    uint32_t group;
    uint8_t data[RECORD_DATA_BYTES]; /* the shaders' shaderRecordEXT block */
};

struct hit_record hit_record_of(uint32_t group, const void *data, size_t size);

struct ray_pipeline_info {
    const char *generation;
    const char *misses[MAX_MISS_SHADERS];        /* up to the first NULL */
    struct hit_group hit_groups[MAX_HIT_GROUPS]; /* up to the first without a closest-hit shader */
    const struct hit_record *records;
    uint32_t record_count;
    uint32_t recursion_depth;
    const struct set *set;
};

struct ray_pipeline {
    struct pipeline base; /* to bind, and to push constants to */
    VkStridedDeviceAddressRegionKHR generation, misses, hits;
};

struct ray_pipeline ray_pipeline_create(struct ray_pipeline_info info);

/* The pipeline must be bound. */
void ray_pipeline_trace(VkCommandBuffer commands, const struct ray_pipeline *pipeline, uint32_t width, uint32_t height);
