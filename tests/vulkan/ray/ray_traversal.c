/* What ray queries find, in ordinary scenes and in awkward ones. */
#include <math.h>
#include <string.h>

#include "scene.h"

#define BUILD VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR
#define UPDATE VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR

TEST(ray_queries_agree_with_brute_force)
{
    for (uint32_t count = 7; count <= MAX_INSTANCES; count += 3) {
        describe_round("%u instances", count);
        struct shape shapes[SHAPE_COUNT];
        struct scene scene = any_scene(shapes, count);
        check_any_rays(&scene);
    }
}

TEST(an_update_follows_primitives_and_instances)
{
    struct shape shapes[SHAPE_COUNT];
    struct scene scene = any_scene(shapes, 12);
    for (int i = 0; i < SHAPE_COUNT; i++) {
        shape_scatter(&shapes[i]);
        structure_build(&shapes[i].structure, UPDATE);
    }
    scatter_instances(&scene);
    scene.top.geometry = ray_geometry_of_instances(scene.instances, scene.count);
    structure_build(&scene.top, UPDATE);
    check_any_rays(&scene);
}

/* Scrambles a shape's structure, so that a copy which still depends on it gives wrong answers. */
static void spoil(const struct shape *shape)
{
    void *kept = memcpy(case_memory(shape->points.size), shape->points.data, shape->points.size);
    shape_scatter(shape);
    structure_build(&shape->structure, BUILD);
    memcpy(shape->points.data, kept, shape->points.size);
}

static struct acceleration copy_of(const struct acceleration *source, bool compacts)
{
    struct acceleration copy = structure_like(
        source, structure_property(source, compacts ? VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR
                                                    : VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SIZE_KHR));
    VkCopyAccelerationStructureInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_INFO_KHR, NULL, source->handle, copy.handle,
        compacts ? VK_COPY_ACCELERATION_STRUCTURE_MODE_COMPACT_KHR : VK_COPY_ACCELERATION_STRUCTURE_MODE_CLONE_KHR};
    VkCommandBuffer commands = commands_begin();
    DEVICE_FUNCTION(vkCmdCopyAccelerationStructureKHR)(commands, &info);
    commands_run(commands);
    return copy;
}

TEST(clones_and_compacted_copies_give_the_same_hits)
{
    for (int compacts = 0; compacts < 2; compacts++) {
        describe_round(compacts ? "compacted" : "cloned");
        struct shape shapes[SHAPE_COUNT];
        struct scene scene = any_scene(shapes, 12);
        for (int i = 0; i < SHAPE_COUNT; i++) {
            struct acceleration copy = copy_of(&shapes[i].structure, compacts);
            spoil(&shapes[i]);
            shapes[i].structure = copy;
        }
        scene_build(&scene);
        scene.top = copy_of(&scene.top, compacts);
        check_any_rays(&scene);
    }
}

TEST(a_scene_survives_serialisation)
{
    struct shape shapes[SHAPE_COUNT];
    struct scene scene = any_scene(shapes, 12);
    struct buffer top = serialize(&scene.top);
    struct serialized *header = top.data;
    assert_int_equal(
        header->reference_count,
        structure_property(&scene.top, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR));
    for (int i = 0; i < SHAPE_COUNT; i++) {
        struct buffer bottom = serialize(&shapes[i].structure);
        struct acceleration copy = deserialize(&shapes[i].structure, &bottom);
        for (uint64_t j = 0; j < header->reference_count; j++)
            if (header->references[j] == shapes[i].structure.address)
                header->references[j] = copy.address;
        spoil(&shapes[i]);
    }
    scene.top = deserialize(&scene.top, &top);
    check_any_rays(&scene);
}

TEST(a_fragment_shader_can_query_rays)
{
    struct shape shapes[SHAPE_COUNT];
    struct scene scene = any_scene(shapes, 12);
    const uint32_t width = 32, height = 15, count = width * height;
    const struct ray *rays = any_rays(count);
    struct answer *answers;
    struct set set = search_set(&scene, rays, count, &answers);
    struct image target = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, width, height, VK_SAMPLE_COUNT_1_BIT);
    struct pass pass = pass_create((struct pass_info){.colors = {&target}});
    struct pipeline pipeline = pipeline_create(
        (struct pipeline_info){.pass = &pass, .vertex = "fullscreen.vert", .fragment = "search.frag", .sets = {&set}});
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    draw_fullscreen(commands, &pipeline, &set);
    pass_end(commands);
    commands_run(commands);
    check_answers(&scene, rays, answers, count);
}

#define CELLS 6 /* along each edge of a cube */

/* A point of the grid on a face of a cube, either as it is or pushed out to a sphere. */
static void cube_point(uint32_t face, uint32_t u, uint32_t v, bool is_round, float *point)
{
    point[face % 3] = face < 3 ? -0.5F * CELLS : 0.5F * CELLS;
    point[(face + 1) % 3] = (float)u - 0.5F * CELLS;
    point[(face + 2) % 3] = (float)v - 0.5F * CELLS;
    float length = sqrtf(point[0] * point[0] + point[1] * point[1] + point[2] * point[2]);
    for (int i = 0; i < 3 && is_round; i++)
        point[i] /= length;
}

TEST(rays_at_shared_edges_and_vertices_hit_exactly_once)
{
    static const uint8_t quad[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
    static const float origins[][3] = {{0, 0, 0}, {0.25F, -0.125F, 0.5F}, {0.1F, 0.2F, -0.3F}};
    const uint32_t corner_count = 6 * CELLS * CELLS * 6, count = 2 * corner_count;
    need_rays();
    for (uint32_t round = 0; round < 2 * COUNT_OF(origins); round++) {
        describe_round("%s from origin %u", round % 2 ? "a sphere" : "a cube", round / 2);
        struct shape shape = any_shape(false, true, corner_count / 3);
        float(*points)[3] = shape.points.data;
        for (uint32_t i = 0; i < corner_count; i++)
            cube_point(i / 6 / CELLS / CELLS, i / 6 % CELLS + quad[i % 6][0], i / 6 / CELLS % CELLS + quad[i % 6][1],
                       round % 2, points[i]);
        structure_build(&shape.structure, BUILD);
        struct scene scene = scene_of(&shape);

        /* One ray for each corner, and one for the middle of the edge that starts there. */
        struct ray *rays = case_memory(sizeof *rays * count);
        const float *origin = origins[round / 2];
        for (uint32_t i = 0; i < count; i++) {
            uint32_t from = i / 2, to = from / 3 * 3 + (from + i % 2) % 3;
            rays[i] = ray_along_z(origin[0], origin[1], origin[2], COUNTS_CANDIDATES);
            for (int axis = 0; axis < 3; axis++)
                rays[i].direction[axis] = (points[from][axis] + points[to][axis]) / 2 - origin[axis];
        }
        const struct answer *answers = search(&scene, rays, count);
        for (uint32_t i = 0; i < count; i++)
            if (answers[i].candidate_count != 1)
                fail_case("ray %u hits %u times", i, answers[i].candidate_count);
    }
}

TEST(broken_triangles_do_not_hide_the_others)
{
    need_rays();
    struct shape shape = any_shape(false, true, 900);
    for (uint32_t i = 0; i < shape.count; i += 2) {
        float *corners = (float *)shape.points.data + 9 * i;
        switch (i / 2 % 5) {
        case 0: corners[any_below(9)] = NAN; break;
        case 1: corners[any_below(9)] = INFINITY; break;
        case 2: corners[any_below(9)] = -INFINITY; break;
        case 3: memcpy(corners + 3, corners, 3 * sizeof *corners); break;
        default: memset(corners, 0, 9 * sizeof *corners);
        }
    }
    structure_build(&shape.structure, BUILD);
    struct scene scene = scene_of(&shape);
    check_any_rays(&scene);
}

static void set_flat_triangle(const struct shape *shape, uint32_t index, float x, float size)
{
    const float corners[] = {x, 0, 1, x + size, 0, 1, x, size, 1};
    memcpy((float *)shape->points.data + 9 * index, corners, sizeof corners);
}

TEST(coincident_triangles_are_each_found_once)
{
    need_rays();
    struct shape shape = any_shape(false, true, 5000);
    uint32_t sum = 0;
    for (uint32_t i = 0; i < shape.count; i++) {
        set_flat_triangle(&shape, i, 0, 1);
        sum += (i + 1) * (i + 1);
    }
    structure_build(&shape.structure, BUILD);
    struct scene scene = scene_of(&shape);
    struct ray rays[] = {ray_along_z(0.25F, 0.25F, 0, COUNTS_CANDIDATES), ray_along_z(0.25F, 0.25F, -1, 0),
                         ray_along_z(0.75F, 0.75F, 0, 0)};
    const struct answer *answers = search(&scene, rays, COUNT_OF(rays));
    assert_int_equal(answers[0].candidate_count, shape.count);
    assert_int_equal(answers[0].candidate_sum, sum);
    assert_true(answers[1].is_hit == 1 && fabsf(answers[1].t - 2) < 1e-6F);
    assert_int_equal(answers[2].is_hit, 0);
}

/* Splitting by area peels these off a few at a time, which makes a deep tree. */
TEST(exponentially_spaced_triangles_are_all_found)
{
    need_rays();
    struct ray rays[400];
    struct shape shape = any_shape(false, true, COUNT_OF(rays));
    for (uint32_t i = 0; i < shape.count; i++) {
        float x = ldexpf(1 + (float)(i % 4) / 4, (int)(i / 4) - 50), size = x / 8;
        set_flat_triangle(&shape, i, x, size);
        rays[i] = ray_along_z(x + size / 4, size / 4, 0, 0);
    }
    structure_build(&shape.structure, BUILD);
    struct scene scene = scene_of(&shape);
    const struct answer *answers = search(&scene, rays, shape.count);
    for (uint32_t i = 0; i < shape.count; i++)
        if (answers[i].is_hit != 1 || answers[i].primitive != i || !(fabsf(answers[i].t - 1) < 1e-6F))
            fail_case("triangle %u is not found", i);
}
