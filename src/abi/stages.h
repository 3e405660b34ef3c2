/* The shader stages and the bind points. Code asks these tables what a stage does, and never compares its number. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "util/macros.h"

/* A bind point has its own pipeline, descriptor sets and push constants. */
enum bind_point { BIND_POINT_GRAPHICS, BIND_POINT_COMPUTE, BIND_POINT_RAYS, BIND_POINT_COUNT };

enum stage_flag {
    STAGE_STARTS_DRAW = 1 << 0,         /* a draw needs one such stage */
    STAGE_WRITES_VERTICES = 1 << 1,     /* it comes before rasterization */
    STAGE_READS_VERTEX_ARRAY = 1 << 2,  /* its inputs are arrays, with an element for each vertex */
    STAGE_WRITES_VERTEX_ARRAY = 1 << 3, /* so are its outputs, and invocations can read one another's */
    STAGE_HAS_WORKGROUPS = 1 << 4,      /* its invocations can meet at barriers */
    STAGE_HAS_LOCAL_SIZE = 1 << 5,      /* the shader says how large a workgroup is */
    STAGE_HAS_HELPERS = 1 << 6,         /* some invocations run only for derivatives, and must have no effect */
    STAGE_HAS_RAY = 1 << 7,             /* it runs for a ray that another shader has traced */
    STAGE_HAS_CANDIDATE = 1 << 8,       /* the hit that it sees is not committed yet */
    STAGE_TRACES = 1 << 9,              /* it may trace rays */
    STAGE_CALLS = 1 << 10,              /* it may execute callable shaders */
};

/* The stages that write vertices stand in the order in which they run. */
/* clang-format off */
/*      id               Vulkan's name                SPIR-V's name           bind point  name in messages */
#define STAGES(ROW) \
    ROW(VERTEX,          VERTEX_BIT,                  Vertex,                 GRAPHICS,   "vertex", \
        STAGE_STARTS_DRAW | STAGE_WRITES_VERTICES) \
    ROW(TESS_CONTROL,    TESSELLATION_CONTROL_BIT,    TessellationControl,    GRAPHICS,   "tessellation control", \
        STAGE_WRITES_VERTICES | STAGE_READS_VERTEX_ARRAY | STAGE_WRITES_VERTEX_ARRAY | STAGE_HAS_WORKGROUPS) \
    ROW(TESS_EVALUATION, TESSELLATION_EVALUATION_BIT, TessellationEvaluation, GRAPHICS,   "tessellation evaluation", \
        STAGE_WRITES_VERTICES | STAGE_READS_VERTEX_ARRAY) \
    ROW(GEOMETRY,        GEOMETRY_BIT,                Geometry,               GRAPHICS,   "geometry", \
        STAGE_WRITES_VERTICES | STAGE_READS_VERTEX_ARRAY) \
        ROW(TASK,            TASK_BIT_EXT,                TaskEXT,                GRAPHICS,   "task", \
        STAGE_HAS_WORKGROUPS | STAGE_HAS_LOCAL_SIZE) \
    ROW(MESH,            MESH_BIT_EXT,                MeshEXT,                GRAPHICS,   "mesh", \
        STAGE_STARTS_DRAW | STAGE_WRITES_VERTICES | STAGE_WRITES_VERTEX_ARRAY | STAGE_HAS_WORKGROUPS | \
        STAGE_HAS_LOCAL_SIZE) \
    ROW(FRAGMENT,        FRAGMENT_BIT,                Fragment,               GRAPHICS,   "fragment", \
        STAGE_HAS_HELPERS) \
    ROW(COMPUTE,         COMPUTE_BIT,                 GLCompute,              COMPUTE,    "compute", \
        STAGE_HAS_WORKGROUPS | STAGE_HAS_LOCAL_SIZE) \
    ROW(RAY_GENERATION,  RAYGEN_BIT_KHR,              RayGenerationKHR,       RAYS,       "ray generation", \
        STAGE_TRACES | STAGE_CALLS) \
    ROW(INTERSECTION,    INTERSECTION_BIT_KHR,        IntersectionKHR,        RAYS,       "intersection", \
        STAGE_HAS_RAY | STAGE_HAS_CANDIDATE) \
    ROW(ANY_HIT,         ANY_HIT_BIT_KHR,             AnyHitKHR,              RAYS,       "any-hit", \
        STAGE_HAS_RAY | STAGE_HAS_CANDIDATE) \
    ROW(CLOSEST_HIT,     CLOSEST_HIT_BIT_KHR,         ClosestHitKHR,          RAYS,       "closest-hit", \
        STAGE_HAS_RAY | STAGE_TRACES | STAGE_CALLS) \
    ROW(MISS,            MISS_BIT_KHR,                MissKHR,                RAYS,       "miss", \
        STAGE_HAS_RAY | STAGE_TRACES | STAGE_CALLS) \
    ROW(CALLABLE,        CALLABLE_BIT_KHR,            CallableKHR,            RAYS,       "callable", \
        STAGE_CALLS)
/* clang-format on */

enum stage {
#define ROW(id, ...) STAGE_##id,
    STAGES(ROW)
#undef ROW
        STAGE_COUNT
};

struct stage_traits {
    const char *name;
    VkShaderStageFlagBits bit;
    enum bind_point bind_point;
    unsigned flags;
};

extern const struct stage_traits stage_traits[STAGE_COUNT];

static inline const char *stage_name(enum stage stage)
{
    assert(stage < STAGE_COUNT);
    return stage_traits[stage].name;
}

static inline bool stage_has(enum stage stage, enum stage_flag flag)
{
    assert(stage < STAGE_COUNT);
    return stage_traits[stage].flags & flag;
}

/* A mask with a bit for each enum stage of the bind point. It folds to a constant if the argument is one. */
static inline unsigned stages_of(enum bind_point bind_point)
{
#define ROW(id, bit, model, own, ...) | (BIND_POINT_##own == bind_point ? 1U << STAGE_##id : 0)
    return 0 STAGES(ROW);
#undef ROW
}

/* A mask with a bit for each enum bind_point that has one of the stages. */
static inline unsigned bind_points_of(VkShaderStageFlags stages)
{
#define ROW(id, bit, model, own, ...) | (stages & VK_SHADER_STAGE_##bit ? 1U << BIND_POINT_##own : 0)
    return 0 STAGES(ROW);
#undef ROW
}

/* These return STAGE_COUNT or BIND_POINT_COUNT for a stage or bind point that the device does not support. */
enum stage stage_from_bit(VkShaderStageFlagBits bit);
enum bind_point bind_point_from_api(VkPipelineBindPoint bind_point);
