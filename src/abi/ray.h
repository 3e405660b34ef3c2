/*
 * What shaders share with traversal and with the run time of ray pipelines. Nearly every member has a word for each
 * lane of a subgroup, so that a shader reaches it with one vector access. An address takes two such members, the low
 * one first.
 */
#pragma once

#include "abi/abi.h"

typedef uint32_t lane_words[SUBGROUP_SIZE];
typedef float lane_floats[SUBGROUP_SIZE];

/* The numbers are those of SPIR-V's committed intersection types. */
enum hit_type { HIT_NONE, HIT_TRIANGLE, HIT_BOX };

/* Vulkan, HitKindKHR. */
enum { HIT_KIND_FRONT = 0xFE, HIT_KIND_BACK = 0xFF };

struct ray_hit {
    lane_words type; /* with HIT_NONE, only `t` has a meaning */
    lane_floats t, barycentrics[2];
    lane_words kind, is_opaque;
    lane_words primitive, geometry;
    lane_words instance_id, custom_index, record_offset;
    lane_floats object_origin[3], object_direction[3];
    lane_words instance[2];                /* the address of a struct ray_instance */
    lane_words vertices[2], vertex_stride; /* of a triangle: where its nine coordinates lie, and how far apart */
};

/* An instance as a top-level structure holds it. The matrices are column by column, as SPIR-V has them. */
struct ray_instance {
    const struct ray_structure *structure;
    uint32_t mask, flags;
    float world_to_object[4][3], object_to_world[4][3];
    uint64_t reference; /* as the application gave it */
    uint32_t custom_index, record_offset;
};

enum ray_state { RAY_DONE, RAY_NEW, RAY_PAUSED };

/* What an any-hit shader says of a candidate. */
enum ray_verdict { VERDICT_ACCEPT, VERDICT_IGNORE, VERDICT_ACCEPT_AND_END };

/* Room for the state of one ray's traversal. It is no power of two, so that the lanes fall in different cache sets. */
#define RAY_WALK_BYTES (51 * CACHE_LINE)

/* A ray query, or a ray of a pipeline. Its far end is `committed.t`. */
struct ray_query {
    lane_words state;
    lane_words scene[2]; /* the address of the top-level structure */
    lane_words flags, mask;
    lane_floats origin[3], t_min, direction[3];
    lane_words record_offset, record_stride, record_index,
        verdict; /* of pipelines; the index is a miss's or a callable's */
    struct ray_hit candidate, committed;
    uint64_t walks[SUBGROUP_SIZE][RAY_WALK_BYTES / sizeof(uint64_t)];
};

/*
 * Payloads, callable data and hit attributes have a slot for each of their scalars, in the order of declaration. A
 * scalar of up to 32 bits uses only the first half.
 */
struct ray_slot {
    lane_words low, high;
};

#define MAX_HIT_ATTRIBUTE_BYTES 32
#define MAX_HIT_ATTRIBUTE_SLOTS MAX_HIT_ATTRIBUTE_BYTES
#define MAX_RAY_RECURSION 31
#define GROUP_HANDLE_BYTES 32

struct ray_call;

/* What the shaders of a ray pipeline call. `lanes` has a bit for each lane that takes part. */
struct ray_helpers {
    /* These two find their other operands in the call's `outgoing`. */
    void (*trace)(struct ray_call *call, uint64_t lanes, struct ray_slot *payload, uint64_t payload_bytes);
    void (*execute_callable)(struct ray_call *call, uint64_t lanes, struct ray_slot *data, uint64_t data_bytes);

    /* Reports the `t` and `kind` of the incoming candidate. Returns the lanes whose hit was accepted. */
    uint32_t (*report)(struct ray_call *call, uint64_t lanes);
};

/* Runs a shader of a ray pipeline in some lanes of one subgroup. A lane belongs to the same launch ID in all calls. */
struct ray_call {
    struct shader_call shader;
    const struct ray_helpers *helpers;
    const lane_words *launch_id;
    uint32_t launch_size[3], lanes;
    const uint8_t *record_data; /* of the binding table's first record */
    lane_words record_offsets;
    struct ray_query *incoming, *outgoing;
    struct ray_slot *payload, *attributes;
    uint32_t payload_bytes;
};
