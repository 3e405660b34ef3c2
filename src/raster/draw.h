/* A draw, as the rasterizer sees it. */
#pragma once

#include "abi/program.h"
#include "abi/shading_rate.h"
#include "ir/shader.h"
#include "raster/pass.h"

/* What the rasterizer must know to run a workgroup of a task or a mesh shader. */
struct workgroup_needs {
    uint32_t invocations, memory_bytes;
    bool zeroes_memory;
};

/* How the stages of a draw fit together. */
struct linkage {
    struct slot_set records[STAGE_COUNT]; /* what each stage writes */
    struct slot_set patch;                /* or the slots of a mesh shader's primitives */
    enum stage last_stage;                /* before the rasterizer */
    struct slot_set flat, linear;
    struct tessellation_modes tessellation;
    struct geometry_modes geometry;
    bool geometry_uses_subgroups;
    bool has_primitive_attributes; /* the records hold some of a mesh shader's slots for primitives */
    struct workgroup_needs task, mesh;
    uint32_t payload_bytes;
    uint32_t capture_count;
    const struct capture *captures;
    uint32_t capture_strides[MAX_FEEDBACK_BUFFERS];

    uint32_t used_attachments, written_attachments; /* masks */
    int depth_order;       /* 1 if nothing above the stored depth passes the test, -1 if nothing below, else 0 */
    bool reads_own_writes; /* through input attachments, without a barrier */
    bool may_skip_hidden;  /* a fragment whose interpolated depth fails the test has no effect */

    bool is_coarse, has_full_coverage; /* as in struct fragment_key */
    uint8_t rate_word;                 /* where the records have the primitive's shading rate; 0 if nowhere */

    /* See deferral.c. */
    bool overwrites;       /* a fragment that passes its depth test replaces its colours whole, and does nothing else */
    bool occludes;         /* it also writes depth, and only the depth test can reject it */
    uint32_t shading_cost; /* roughly, in instructions */
};

struct depth_bias {
    float constant, clamp, slope;
    uint16_t representation; /* VkDepthBiasRepresentationEXT */
    uint16_t is_exact;
};

struct depth_clamp {
    uint32_t has_range; /* otherwise each viewport's applies */
    VkDepthClampRangeEXT range;
};

struct viewport {
    VkViewport viewport;
    VkRect2D scissor;
};

/* The fixed-function state that is read at run time, and is not compiled into programs. */
struct raster_state {
    uint8_t topology, patch_size, polygon_mode, cull_mode, line_mode, samples, stream;
    bool discards, restarts, clockwise_is_front, provokes_last, domain_starts_low;
    bool clips_depth, clamps_depth, depth_from_minus_one, depth_unrestricted, biases_depth, stipples;
    struct shading_rate_state shading_rate;
    uint8_t conservative_mode;
    uint8_t discard_rectangle_count; /* 0: no test; see raster_discard_rectangles() */
    bool discards_inside;
    uint16_t overestimation; /* the extra size, in subpixels */
    uint16_t stipple_pattern, stipple_factor;
    uint32_t restart_index;
    float line_width;
    struct depth_bias depth_bias;
    struct depth_clamp depth_clamp;
    struct fragment_values fragment;
    uint32_t viewport_count;
    struct viewport viewports[];
};

/* They follow the viewports. */
static inline const VkRect2D *raster_discard_rectangles(const struct raster_state *state)
{
    return (const VkRect2D *)&state->viewports[state->viewport_count];
}

/* The input attachments that a fragment shader finds in the tile buffer. */
struct tile_inputs {
    uint32_t sites;                 /* a mask of its image sites */
    uint8_t slots[MAX_IMAGE_SITES]; /* for each of those, the attachment of the pass */
};

/* The state that consecutive draws share. Everything that it points to outlives the pass. */
struct draw_state {
    const struct linkage *linkage;
    struct program_slot *programs[STAGE_COUNT];
    struct program_slot *large_triangle_program; /* the fragment program for calls with one triangle */
    const struct shader_bindings *bindings;
    const struct vertex_attribute *attributes;
    const struct raster_state *raster;
    _Atomic uint64_t *samples_passed, *fragment_invocations; /* optional */
    struct color_slots color_slots;
    struct tile_inputs inputs;
    uint16_t barriers;          /* counts those of the pass, so that draws on either side of one never share a vector */
    bool stores_each_primitive; /* it reads its own writes, and from memory */
};

struct index_buffer {
    const uint8_t *bytes;
    uint64_t count : 56;     /* indices past it read as 0; a draw's first index plus its count can take 33 bits */
    uint64_t index_size : 8; /* 0: the draw is not indexed */
};

struct draw {
    struct index_buffer indices;
    uint32_t count, first; /* of vertices or indices */
    uint32_t instance_count, first_instance;
    uint32_t vertex_offset, draw_index;
};

struct feedback_buffer {
    uint8_t *bytes;
    uint64_t size, used;
};

/* The running totals behind queries. The first ones are in the order of VkQueryPipelineStatisticFlagBits. */
enum counter {
    COUNTER_VERTICES,
    COUNTER_PRIMITIVES,
    COUNTER_VERTEX_INVOCATIONS,
    COUNTER_GEOMETRY_INVOCATIONS,
    COUNTER_GEOMETRY_PRIMITIVES,
    COUNTER_CLIPPER_INPUTS,
    COUNTER_CLIPPER_OUTPUTS,
    COUNTER_FRAGMENT_INVOCATIONS, /* counted through draw_state instead */
    COUNTER_PATCHES,
    COUNTER_EVALUATION_INVOCATIONS,
    COUNTER_COMPUTE_INVOCATIONS,
    COUNTER_TASK_INVOCATIONS,
    COUNTER_MESH_INVOCATIONS,
    COUNTER_MESH_PRIMITIVES,

    COUNTER_GENERATED, /* this and the next two: one for each stream */
    COUNTER_CAPTURED = COUNTER_GENERATED + MAX_STREAMS,
    COUNTER_OFFERED = COUNTER_CAPTURED + MAX_STREAMS,
    COUNTER_COUNT = COUNTER_OFFERED + MAX_STREAMS,
};

/* A mask of the counters behind these pipeline statistics. */
static inline uint64_t counters_of_statistics(VkQueryPipelineStatisticFlags statistics)
{
    return statistics & low_bits(COUNTER_MESH_INVOCATIONS + 1);
}
