#include "worlds.h"

#include <stdlib.h>
#include <string.h>

#include "support/procedural.h"
#include "support/surfaces.h"

#define SCULPTURE_ROWS 20
#define SCULPTURE_SPACING 2.2f
#define HILLS_SIZE 64.0f
#define DEBRIS_COUNT 100000

struct shape {
    surface *surface;
    uint32_t columns, rows;
};

static void add_mesh(struct world *world, const struct shape *shape)
{
    uint32_t columns = shape->columns, rows = shape->rows;
    world->meshes[world->mesh_count++] = (struct world_mesh){world->triangle_count, 2 * columns * rows};
    for (uint32_t row = 0; row <= rows; row++) {
        for (uint32_t column = 0; column <= columns; column++) {
            uint32_t low = world->vertex_count++, high = low + columns + 1;
            vec4 position = shape->surface((float)column / (float)columns, (float)row / (float)rows);
            memcpy(world->positions[low], &position, sizeof world->positions[low]);
            if (row == rows || column == columns)
                continue;
            const uint32_t quad[2][3] = {{low, low + 1, high}, {high, low + 1, high + 1}};
            memcpy(world->triangles + world->triangle_count, quad, sizeof quad);
            world->triangle_count += 2;
        }
    }
}

/* The caller fills in the instances and the view. */
static struct world create_world(const struct shape *shapes, uint32_t shape_count, uint32_t instance_count)
{
    size_t vertex_count = 0, triangle_count = 0;
    for (const struct shape *shape = shapes; shape < shapes + shape_count; shape++) {
        vertex_count += (shape->columns + 1) * (shape->rows + 1);
        triangle_count += 2 * shape->columns * shape->rows;
    }

    /* Embree loads 16 bytes at a time, so each of its arrays has a spare element. */
    struct world world = {.instance_count = instance_count};
    world.positions = gpu_host_memory(sizeof *world.positions * (vertex_count + 1));
    world.triangles = gpu_host_memory(sizeof *world.triangles * (triangle_count + 1));
    world.instances = gpu_host_memory(sizeof *world.instances * instance_count);
    for (uint32_t i = 0; i < shape_count; i++)
        add_mesh(&world, &shapes[i]);
    return world;
}

void world_free(struct world *world)
{
    free(world->positions);
    free(world->triangles);
    free(world->instances);
    *world = (struct world){0};
}

static struct world_view view_from(vec4 eye, vec4 target, uint32_t width, uint32_t height, uint32_t occlusion_rays)
{
    return (struct world_view){ray_camera_look_at(eye, target, TURN / 9, width, height),
                               normalize3((vec4){-0.7f, 0.75f, 0.35f}), width, height, occlusion_rays};
}

/* For a picture that checks a build, many pixels count for more than many rays in each. */
static struct world_view checking_view(vec4 eye, vec4 target)
{
    return view_from(eye, target, 896, 504, 0);
}

/* Scaled, tipped over by up to `tilt` and turned at random. */
static mat4 tumble(vec4 position, float scale, float tilt, uint32_t *seed)
{
    float pitch = random_between(seed, -tilt, tilt), yaw = random_between(seed, 0, TURN);
    float cosine = portable_cos(pitch), sine = portable_sin(pitch);
    mat4 tipped = {{{1}, {0, cosine, sine}, {0, -sine, cosine}, {0, 0, 0, 1}}};
    return mat4_multiply(mat4_place(position, (vec4){scale, scale, scale}, yaw), tipped);
}

static vec4 torus(float u, float v, float thickness)
{
    float radius = 0.75f + thickness * portable_cos(v * TURN);
    return (vec4){radius * portable_sin(u * TURN), thickness * portable_sin(v * TURN), radius * portable_cos(u * TURN)};
}

static vec4 hills_surface(float u, float v)
{
    return (vec4){(u - 0.5f) * HILLS_SIZE, 3 * fractal_noise(u, v, 5), (0.5f - v) * HILLS_SIZE};
}

static vec4 rock_surface(float u, float v)
{
    /* The roughness fades at the poles, where all values of u meet. */
    return sphere_surface(u, v) * (0.8f + 2.4f * v * (1 - v) * (fractal_noise(u, v / 2, 8) - 0.5f));
}

static vec4 rope_surface(float u, float v)
{
    return torus(u, v, 0.22f + 0.04f * portable_sin(TURN * (12 * u + 3 * v)));
}

static vec4 column_surface(float u, float v)
{
    float radius = 0.4f + 0.03f * portable_sin(12 * TURN * u);
    return cylinder_surface(u, v) * (vec4){radius, 1.6f, radius};
}

struct world world_of_sculptures(void)
{
    static const struct shape shapes[] = {
        {hills_surface, 128, 128}, {knot_surface, 64, 768},   {rock_surface, 256, 160},
        {rope_surface, 320, 100},  {column_surface, 120, 96},
    };
    struct world world = create_world(shapes, COUNT_OF(shapes), 1 + SCULPTURE_ROWS * SCULPTURE_ROWS);
    world.instances[0].object_to_world = mat4_place((vec4){0}, (vec4){1, 1, 1}, 0);
    struct world_instance *instance = world.instances + 1;
    uint32_t seed = 1;
    for (int row = 0; row < SCULPTURE_ROWS; row++) {
        for (int column = 0; column < SCULPTURE_ROWS; column++, instance++) {
            float x = ((float)column + random_between(&seed, 0.2f, 0.8f) - SCULPTURE_ROWS / 2.0f) * SCULPTURE_SPACING;
            float z = ((float)row + random_between(&seed, 0.2f, 0.8f) - SCULPTURE_ROWS / 2.0f) * SCULPTURE_SPACING;
            float scale = random_between(&seed, 0.7f, 1.2f);
            vec4 ground = hills_surface(0.5f + x / HILLS_SIZE, 0.5f - z / HILLS_SIZE);
            instance->object_to_world = tumble(ground + (vec4){0, 0.6f * scale}, scale, 0.7f, &seed);
            instance->mesh = 1 + random_bits(&seed) % (COUNT_OF(shapes) - 1);
        }
    }
    world.view = view_from((vec4){15, 10, 21}, (vec4){6, 1, 8}, 704, 400, 4);
    return world;
}

static vec4 flat_ring_surface(float u, float v)
{
    return torus(u, v, 0.1f + 0.22f * fractal_noise(3 * u, v, 7));
}

static vec4 bent_ring_surface(float u, float v)
{
    vec4 point = flat_ring_surface(u, v);
    return point + (vec4){0, 0.7f * point[0] * point[2]};
}

struct world world_of_ring(enum ring_pose pose)
{
    struct shape ring = {pose == RING_BENT ? bent_ring_surface : flat_ring_surface, 1250, 400};
    struct world world = create_world(&ring, 1, 1);
    world.instances[0].object_to_world = mat4_place((vec4){0}, (vec4){10, 10, 10}, 0);
    world.view = checking_view((vec4){0, 18, 21}, (vec4){0, -2, 0});
    return world;
}

struct world world_of_debris(void)
{
    static const struct shape shapes[] = {{rock_surface, 12, 8}, {knot_surface, 5, 36}, {column_surface, 8, 8}};
    struct world world = create_world(shapes, COUNT_OF(shapes), DEBRIS_COUNT);
    uint32_t seed = 2;
    for (struct world_instance *instance = world.instances; instance < world.instances + DEBRIS_COUNT; instance++) {
        /* Three spiral arms, which leave the density uneven. */
        float radius = random_between(&seed, 15, 100), arm = (float)(random_bits(&seed) % 3);
        float spread = random_between(&seed, -1, 1), height = random_between(&seed, -2, 2);
        float angle = arm * TURN / 3 + radius / 30 + spread * fabsf(spread);
        vec4 position = {radius * portable_sin(angle), height, radius * portable_cos(angle)};
        float scale = random_between(&seed, 0.1f, 0.4f);
        instance->object_to_world = tumble(position, scale, TURN / 2, &seed);
        instance->mesh = random_bits(&seed) % COUNT_OF(shapes);
    }
    world.view = checking_view((vec4){0, 70, 135}, (vec4){0, 0, 28});
    return world;
}
