/* Rays along the z axis, traced by a ray query or by a pipeline, that tell all that they meet (probe.glsl). */
#pragma once

#include "plan.h"

/* SPV_KHR_ray_tracing, "Ray Flags". */
enum ray_flag {
    RAY_OPAQUE = 1 << 0,
    RAY_NO_OPAQUE = 1 << 1,
    RAY_TERMINATE_ON_FIRST_HIT = 1 << 2,
    RAY_SKIP_CLOSEST_HIT = 1 << 3,
    RAY_CULL_BACK = 1 << 4,
    RAY_CULL_FRONT = 1 << 5,
    RAY_CULL_OPAQUE = 1 << 6,
    RAY_CULL_NO_OPAQUE = 1 << 7,
    RAY_SKIP_TRIANGLES = 1 << 8,
    RAY_SKIP_BOXES = 1 << 9,
    RAY_FLAG_LIMIT = 1 << 10,
};

/* Every box must reach from z = 2 to z = 3. The shaders hit it at BOX_T, and a pipeline first at FIRST_REPORT_T. */
#define FIRST_REPORT_T 2.5F
#define BOX_T 2.25F

struct probe {
    float x, y;
    uint32_t flags, record_offset, record_stride, miss_index, callable_index;
};

enum outcome { SILENT, MISSED, ON_TRIANGLE, ON_BOX };

struct sighting {
    uint32_t outcome; /* SILENT if neither a miss nor a closest-hit shader ran */
    uint32_t asked;   /* how many hits were not opaque; the shaders accept them all */
    uint32_t instance, custom_index, geometry, primitive, is_front;
    float t;
    uint32_t record;          /* its index in the hit or the miss table; a query has none for a miss */
    uint32_t report;          /* of a pipeline on a box: which report gave the attributes, from 1 */
    uint32_t callable_record; /* of a pipeline */
};

/* Zeros give a ray query. */
struct tracer {
    bool is_pipeline, lacks_any_hit;
    VkPipelineCreateFlags2 flags;
    uint32_t record_count, stride;           /* of each table */
    enum group (*hit_group)(uint32_t index); /* GROUP_COUNT for a null record */
};

/* Each record's data is its index. */
struct sighting *trace_probes(const struct acceleration *top, struct tracer tracer, const struct probe *probes,
                              uint32_t count);

/* Adds to a sighting of a box what the shaders decide. `asked` must be 1 if the box is not opaque. */
struct sighting with_reports(struct sighting sighting, const struct tracer *tracer, uint32_t ray_flags);

void check_sighting(const struct sighting *actual, struct sighting expected);
