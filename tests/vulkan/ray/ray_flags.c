/* Ray flags against instance, geometry and pipeline flags (Vulkan, "Ray Intersection Culling"). */
#include <math.h>
#include <string.h>

#include "probe.h"

#define BUILD VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR
#define INSTANCE(name) VK_GEOMETRY_INSTANCE_##name##_BIT_KHR

/* Of the 16 sets of instance flags, the last four force both opacities, which is invalid. */
enum { SHAPES = 4, INSTANCE_FLAG_SETS = 12, TURNS = 12, TARGET_COUNT = SHAPES * INSTANCE_FLAG_SETS * TURNS };

/* One instance of one primitive. In its own space, the rays run along an axis, one way or the other. */
struct target {
    bool is_box, is_opaque, is_mirrored, runs_backwards;
    uint32_t axis, flags;
};

static struct target target_at(uint32_t index)
{
    uint32_t turn = index / SHAPES / INSTANCE_FLAG_SETS;
    return (struct target){index & 1, index & 2, turn & 1, turn & 2, turn / 4, index / SHAPES % INSTANCE_FLAG_SETS};
}

/* Target i has its centre at (8 i, 0, 2). The triangle's normal is (1, 1, 1), by the right-hand rule. */
static struct acceleration build_targets(void)
{
    static const float triangle[] = {2, -1, -1, -1, 2, -1, -1, -1, 2}, box[] = {-1, -1, -1, 1, 1, 1};
    need_rays();
    need("rayTraversalPrimitiveCulling");
    struct shape shapes[SHAPES];
    for (uint32_t i = 0; i < SHAPES; i++) {
        shapes[i] = any_shape(target_at(i).is_box, target_at(i).is_opaque, 1);
        memcpy(shapes[i].points.data, shapes[i].is_boxes ? box : triangle, shapes[i].points.size);
        structure_build(&shapes[i].structure, BUILD);
    }
    VkAccelerationStructureInstanceKHR *instances = case_memory(sizeof *instances * TARGET_COUNT);
    for (uint32_t i = 0; i < TARGET_COUNT; i++) {
        struct target target = target_at(i);
        instances[i] = (VkAccelerationStructureInstanceKHR){
            .transform = {{{0, 0, 0, 8 * (float)i}, {0}, {0, 0, 0, 2}}},
            .mask = 0xFF,
            .instanceShaderBindingTableRecordOffset = target.is_box,
            .flags = target.flags,
            .accelerationStructureReference = shapes[i % SHAPES].structure.address,
        };
        instances[i].transform.matrix[0][(target.axis + 1) % 3] = target.is_mirrored ? -1 : 1;
        instances[i].transform.matrix[1][(target.axis + 2) % 3] = 1;
        instances[i].transform.matrix[2][target.axis] = target.runs_backwards ? -1 : 1;
    }
    return acceleration_build(ray_geometry_of_instances(instances, TARGET_COUNT), 0);
}

static bool are_compatible(uint32_t flags)
{
    static const uint32_t exclusive[] = {RAY_OPAQUE | RAY_NO_OPAQUE | RAY_CULL_OPAQUE | RAY_CULL_NO_OPAQUE,
                                         RAY_CULL_BACK | RAY_CULL_FRONT | RAY_SKIP_TRIANGLES,
                                         RAY_SKIP_TRIANGLES | RAY_SKIP_BOXES};
    for (size_t i = 0; i < COUNT_OF(exclusive); i++)
        if (__builtin_popcount(flags & exclusive[i]) > 1)
            return false;
    return true;
}

static struct sighting expected_sighting(const struct tracer *tracer, uint32_t index, uint32_t flags)
{
    struct target target = target_at(index);
    bool is_opaque = target.is_opaque;
    if (target.flags & (INSTANCE(FORCE_OPAQUE) | INSTANCE(FORCE_NO_OPAQUE)))
        is_opaque = target.flags & INSTANCE(FORCE_OPAQUE);
    if (flags & (RAY_OPAQUE | RAY_NO_OPAQUE))
        is_opaque = flags & RAY_OPAQUE;

    /* A ray that runs against the normal sees the front. A mirroring instance does not change that. */
    bool is_front = !target.is_box && target.runs_backwards != !!(target.flags & INSTANCE(TRIANGLE_FLIP_FACING));
    uint32_t culled_by = is_opaque ? RAY_CULL_OPAQUE : RAY_CULL_NO_OPAQUE;
    culled_by |= target.is_box ? RAY_SKIP_BOXES : RAY_SKIP_TRIANGLES;
    if (!target.is_box && !(target.flags & INSTANCE(TRIANGLE_FACING_CULL_DISABLE)))
        culled_by |= is_front ? RAY_CULL_FRONT : RAY_CULL_BACK;
    if (flags & culled_by)
        return (struct sighting){.outcome = MISSED};

    struct sighting hit = {target.is_box ? ON_BOX : ON_TRIANGLE,
                           !is_opaque && !tracer->lacks_any_hit,
                           index,
                           .is_front = is_front,
                           .t = 2,
                           .record = target.is_box};
    if (target.is_box)
        hit = with_reports(hit, tracer, flags);
    return tracer->is_pipeline && flags & RAY_SKIP_CLOSEST_HIT ? (struct sighting){SILENT, .asked = hit.asked} : hit;
}

/* Neighbouring rays have different flags, so that one subgroup has many. Every ray acts as if it had `implied`. */
static void check_all_flags(struct tracer tracer, uint32_t implied)
{
    struct acceleration top = build_targets();
    uint32_t flag_sets[RAY_FLAG_LIMIT], set_count = 0;
    for (uint32_t flags = 0; flags < RAY_FLAG_LIMIT; flags++)
        if (are_compatible(flags | implied))
            flag_sets[set_count++] = flags;
    uint32_t count = set_count * TARGET_COUNT;
    struct probe *probes = case_memory(sizeof *probes * count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t target = i / set_count;
        probes[i] = (struct probe){8 * (float)target, 0, .flags = flag_sets[i % set_count]};
    }
    const struct sighting *sightings = trace_probes(&top, tracer, probes, count);
    for (uint32_t i = 0; i < count; i++) {
        describe_round("ray flags %#x and %#x, target %u", probes[i].flags, implied, i / set_count);
        check_sighting(&sightings[i], expected_sighting(&tracer, i / set_count, probes[i].flags | implied));
    }
}

static enum group group_of_kind(uint32_t is_box)
{
    return is_box ? BOXES : TRIANGLES;
}

static const struct tracer pipeline_tracer = {true, .record_count = 2, .stride = 64, .hit_group = group_of_kind};

TEST(a_query_obeys_all_ray_and_instance_flags)
{
    check_all_flags((struct tracer){0}, 0);
}

TEST(a_pipeline_obeys_all_ray_and_instance_flags)
{
    check_all_flags(pipeline_tracer, 0);
}

TEST(a_pipeline_without_any_hit_shaders_still_culls_by_opacity)
{
    struct tracer tracer = pipeline_tracer;
    tracer.lacks_any_hit = true;
    check_all_flags(tracer, 0);
}

TEST(a_pipeline_can_skip_all_triangles_or_all_boxes)
{
    struct tracer tracer = pipeline_tracer;
    tracer.flags = VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR;
    check_all_flags(tracer, RAY_SKIP_TRIANGLES);
    tracer.flags = VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_AABBS_BIT_KHR;
    check_all_flags(tracer, RAY_SKIP_BOXES);
}

enum { SHEETS = 40, SHEET_RAYS = 200 };

/* A sheet is a triangle that every ray meets. Its plane has a height and two slopes. */
static float height_at(const float plane[3], float x, float y)
{
    return plane[0] + plane[1] * x + plane[2] * y;
}

static void check_sheets(const struct acceleration *top, struct tracer tracer, float planes[SHEETS][3], uint32_t flags)
{
    describe_round("%s with flags %#x", tracer.is_pipeline ? "a pipeline" : "a query", flags);
    struct probe probes[SHEET_RAYS];
    for (uint32_t i = 0; i < SHEET_RAYS; i++)
        probes[i] = (struct probe){any_between(-1, 1), any_between(-1, 1), .flags = flags};
    const struct sighting *sightings = trace_probes(top, tracer, probes, SHEET_RAYS);
    uint32_t farther_hits = 0;
    for (uint32_t i = 0; i < SHEET_RAYS; i++) {
        const struct sighting *hit = &sightings[i];
        assert_true(hit->outcome == ON_TRIANGLE && hit->primitive < SHEETS);
        assert_true(fabsf(hit->t - height_at(planes[hit->primitive], probes[i].x, probes[i].y)) < 1e-4F);
        if (flags & RAY_TERMINATE_ON_FIRST_HIT)
            assert_int_equal(hit->asked, !(flags & RAY_OPAQUE));
        for (uint32_t j = 0; j < SHEETS; j++)
            farther_hits += height_at(planes[j], probes[i].x, probes[i].y) < hit->t - 1e-4F;
    }

    /* The sheets cross one another, so no order of a tree has the nearest first for every ray. */
    assert_int_equal(farther_hits > 0, !!(flags & RAY_TERMINATE_ON_FIRST_HIT));
}

TEST(a_ray_ends_at_its_first_hit_only_if_it_asks_to)
{
    static const float corners[3][2] = {{-2, -2}, {6, -2}, {-2, 6}};
    need_rays();
    struct shape shape = any_shape(false, false, SHEETS);
    float planes[SHEETS][3], (*points)[3][3] = shape.points.data;
    for (uint32_t i = 0; i < SHEETS; i++) {
        for (int j = 0; j < 3; j++)
            planes[i][j] = (j ? 0.0F : 10.0F) + any_between(-0.5F, 0.5F);
        for (int j = 0; j < 3; j++) {
            memcpy(points[i][j], corners[j], sizeof corners[j]);
            points[i][j][2] = height_at(planes[i], corners[j][0], corners[j][1]);
        }
    }
    structure_build(&shape.structure, BUILD);
    struct scene scene = scene_of(&shape);
    for (uint32_t round = 0; round < 8; round++)
        check_sheets(&scene.top, round & 4 ? pipeline_tracer : (struct tracer){0}, planes,
                     (round & 1 ? RAY_OPAQUE : 0) | (round & 2 ? RAY_TERMINATE_ON_FIRST_HIT : 0));
}
