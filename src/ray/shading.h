/* The run time of ray pipelines: finds shaders through the binding table, and calls them for the lanes that need them.
 */
#pragma once

#include "abi/program.h"
#include "abi/ray.h"
#include "abi/stages.h"
#include "util/map.h"

struct shader_group {
    uint8_t handle[GROUP_HANDLE_BYTES];
    uint32_t shaders[STAGE_COUNT]; /* for each stage, 1 + the shader's index in the pipeline, or 0 */
};

/* A map's key for a handle, whose second half is all zeros. */
static inline struct hash group_key(const uint8_t *handle)
{
    struct hash key;
    memcpy(&key, handle, sizeof key);
    return key;
}

/* What a launch needs to know of its pipeline. */
struct ray_linkage {
    struct map groups;
    uint32_t max_recursion;
    uint32_t ray_flags;       /* that every ray has besides its own */
    uint32_t attribute_slots; /* of the intersection shader that has most */
    _Atomic uint64_t reported_faults;
};

struct binding_table {
    const uint8_t *records;
    uint64_t stride, size;
};

enum table_kind { TABLE_RAY_GENERATION, TABLE_MISS, TABLE_HIT, TABLE_CALLABLE, TABLE_COUNT };

enum { KNOWN_RECORDS = 256 };

/* One vkCmdTraceRaysKHR. */
struct ray_launch {
    struct ray_linkage *linkage;
    struct program_slot *const *slots; /* for each shader */
    const struct shader_bindings *bindings;
    struct binding_table tables[TABLE_COUNT];
    uint32_t size[3];
    atomic_bool has_failed; /* it ran out of memory, or was stopped */

    /* For each record and stage, the complement of its entry in a struct shader_group, or 0 until that is needed. */
    _Atomic uint32_t known_shaders[KNOWN_RECORDS][STAGE_COUNT - STAGE_RAY_GENERATION];
};

/* A thread's shader stack is a list of frames, one for each depth of calls. It starts as NULL, and grows as needed. */
struct ray_frame;
void ray_frames_free(struct ray_frame *frames);

/* Announces the launch's invocations to the ray generation shader, so that its tier can be chosen. */
void ray_launch_expect(struct ray_launch *launch);

/* Runs the ray generation shader in some lanes of one subgroup. */
void ray_launch_subgroup(struct ray_launch *launch, struct ray_frame **frames, const lane_words launch_id[3],
                         uint32_t lanes);
