/* A path tracer as a ray tracing pipeline: a garden of trees with cut-out leaves, knots and procedural spheres. */
#include "scene.h"
#include "support/acceleration.h"
#include "support/ray_pipeline.h"

#define WIDTH 640
#define HEIGHT 360
#define TREES 9
#define KNOTS 5
#define LEAVES 600      /* of a tree */
#define SPHERE_ROWS 16  /* and as many columns */
#define SPHERE_LAYERS 2 /* a matte and a glossy instance */
#define OBJECTS (1 + 2 * TREES + KNOTS + SPHERE_LAYERS)

enum group { GROUP_MESH, GROUP_LEAVES, GROUP_SPHERES };

/* A bottom-level structure, and what its hit shaders need. */
struct model {
    struct acceleration structure;
    enum group group;
    VkDeviceAddress arrays[2]; /* vertices and indices, or spheres */
};

/* Each object has a hit record of its own. */
struct garden {
    VkAccelerationStructureInstanceKHR instances[OBJECTS];
    struct hit_record records[OBJECTS];
    uint32_t count;
};

static struct image output;
static struct set set;
static struct ray_pipeline pipeline;

static struct model model_of_mesh(struct mesh mesh, enum group group)
{
    struct ray_geometry geometry = ray_geometry_of_mesh(&mesh);
    if (group == GROUP_LEAVES)
        geometry.info.flags &= ~VK_GEOMETRY_OPAQUE_BIT_KHR;
    return (struct model){acceleration_build(geometry, 0),
                          group,
                          {buffer_device_address(&mesh.vertices), buffer_device_address(&mesh.indices)}};
}

static vec4 random_direction(uint32_t *seed)
{
    vec4 point = {0};
    for (int axis = 0; axis < 3; axis++)
        point[axis] = random_between(seed, -1, 1);
    return normalize3(point);
}

/* Squares that face all ways, in a ball of radius 1. */
static struct mesh create_crown(void)
{
    struct mesh mesh = {buffer_create(sizeof(struct mesh_vertex[LEAVES][4]), NULL),
                        buffer_create(sizeof(uint32_t[LEAVES][6]), NULL), 6 * LEAVES};
    struct mesh_vertex *vertices = mesh.vertices.data;
    uint32_t *indices = mesh.indices.data, seed = 1;
    for (uint32_t leaf = 0; leaf < LEAVES; leaf++) {
        vec4 centre = random_direction(&seed), normal = random_direction(&seed);
        centre *= random_between(&seed, 0.5f, 1);
        vec4 across = normalize3(cross3(normal, random_direction(&seed))) * 0.24f, along = cross3(normal, across);
        for (uint32_t corner = 0; corner < 4; corner++) {
            float u = (float)(corner & 1), v = (float)(corner >> 1);
            vec4 at = centre + across * (u - 0.5f) + along * (v - 0.5f);
            *vertices++ = (struct mesh_vertex){{at[0], at[1], at[2]}, {normal[0], normal[1], normal[2]}, {u, v}};
        }
        static const uint32_t corners[] = {0, 1, 2, 2, 1, 3};
        for (size_t i = 0; i < COUNT_OF(corners); i++)
            *indices++ = 4 * leaf + corners[i];
    }
    return mesh;
}

/* Spheres that lie on the ground, one to each square of a grid. */
static struct model create_spheres(void)
{
    vec4 spheres[SPHERE_ROWS * SPHERE_ROWS];
    VkAabbPositionsKHR boxes[COUNT_OF(spheres)];
    uint32_t seed = 2;
    for (uint32_t i = 0; i < COUNT_OF(spheres); i++) {
        uint32_t column = i % SPHERE_ROWS, row = i / SPHERE_ROWS;
        float radius = random_between(&seed, 0.08f, 0.25f);
        float x = (float)column - SPHERE_ROWS / 2.0f + random_between(&seed, radius, 1 - radius);
        float z = (float)row - SPHERE_ROWS / 2.0f + random_between(&seed, radius, 1 - radius);
        spheres[i] = (vec4){x, radius, z, radius};

        /* The margin keeps every hit that the shader reports within its box, whatever the rounding. */
        float reach = radius * 1.01f;
        boxes[i] = (VkAabbPositionsKHR){x - reach, radius - reach, z - reach, x + reach, radius + reach, z + reach};
    }
    struct buffer buffer = buffer_create(sizeof spheres, spheres);
    return (struct model){acceleration_build(ray_geometry_of_boxes(boxes, COUNT_OF(boxes)), 0),
                          GROUP_SPHERES,
                          {buffer_device_address(&buffer)}};
}

/* `paint` is a colour and its gloss. */
static void plant(struct garden *garden, const struct model *model, mat4 object_to_world, vec4 paint)
{
    const struct {
        vec4 paint;
        VkDeviceAddress arrays[2];
    } data = {paint, {model->arrays[0], model->arrays[1]}};
    uint32_t number = garden->count++;
    garden->records[number] = hit_record_of(model->group, &data, sizeof data);
    garden->instances[number] = acceleration_instance(&model->structure, object_to_world);
    garden->instances[number].instanceShaderBindingTableRecordOffset = number;
}

static void plant_garden(struct garden *garden)
{
    struct model ground = model_of_mesh(mesh_cube(), GROUP_MESH), spheres = create_spheres();
    struct model trunk = model_of_mesh(mesh_from_surface(cylinder_surface, 24, 16), GROUP_MESH);
    struct model crown = model_of_mesh(create_crown(), GROUP_LEAVES);
    struct model knot = model_of_mesh(mesh_from_surface(knot_surface, 32, 384), GROUP_MESH);
    const vec4 one = {1, 1, 1};
    plant(garden, &ground, mat4_place((vec4){0, -1, 0}, (vec4){60, 1, 60}, 0), (vec4){0.55f, 0.5f, 0.42f, 0});
    plant(garden, &spheres, mat4_place((vec4){0}, one, 0), (vec4){0.9f, 0.6f, 0.5f, 0});
    plant(garden, &spheres, mat4_place((vec4){0}, one * 1.7f, 1), (vec4){1, 1, 1, 1});
    for (int i = 0; i < TREES; i++) {
        float angle = TURN * (0.27f + 0.46f * (float)i / (TREES - 1)), distance = i % 2 ? 7 : 4.5f;
        vec4 foot = {distance * portable_sin(angle), 0, distance * portable_cos(angle)};
        plant(garden, &trunk, mat4_place(foot + (vec4){0, 1.2f}, (vec4){0.15f, 1.3f, 0.15f}, 0),
              (vec4){0.35f, 0.22f, 0.12f, 0});
        plant(garden, &crown, mat4_place(foot + (vec4){0, 2.8f}, one * 1.5f, angle),
              (vec4){0.15f + 0.06f * (float)i, 0.6f, 0.1f, 0});
    }
    for (int i = 0; i < KNOTS; i++) {
        float angle = TURN * (float)i / KNOTS;
        vec4 paint = mix4(rainbow((float)i / KNOTS), one, 0.3f) * 0.9f;
        paint[3] = (float)(i % 3) / 2;
        plant(garden, &knot,
              mat4_place((vec4){2.6f * portable_sin(angle), 0.9f, 2.6f * portable_cos(angle)}, one * 0.9f, angle),
              paint);
    }
}

static const struct image *create(void)
{
    require_feature(gpu.has_ray_pipelines, "ray tracing pipelines");
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR};
    gpu_get_properties(&properties);
    require_feature(properties.maxRayRecursionDepth >= 2, "rays from closest-hit shaders");

    struct garden garden = {0};
    plant_garden(&garden);
    struct acceleration top = acceleration_build(ray_geometry_of_instances(garden.instances, garden.count), 0);
    output = image_create((struct image){VK_FORMAT_R8G8B8A8_UNORM, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
    set = SET_OF(acceleration_binding(&top), storage_image(&output));
    pipeline = ray_pipeline_create((struct ray_pipeline_info){
        .generation = "paths.rgen",
        .misses = {"path_sky.rmiss", "path_sun.rmiss"},
        .hit_groups[GROUP_MESH] = {.closest_hit = "path_mesh.rchit"},
        .hit_groups[GROUP_LEAVES] = {.closest_hit = "path_mesh.rchit", .any_hit = "path_leaf.rahit"},
        .hit_groups[GROUP_SPHERES] = {.closest_hit = "path_sphere.rchit", .intersection = "path_sphere.rint"},
        .records = garden.records,
        .record_count = garden.count,
        .recursion_depth = 2,
        .set = &set,
    });
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    struct ray_camera camera =
        ray_camera_look_at((vec4){1.5f, 3.2f, 8.5f}, (vec4){0, 1.2f, 0}, TURN / 9, WIDTH, HEIGHT);
    pipeline_bind(commands, &pipeline.base, &set);
    pipeline_push(commands, &pipeline.base, &camera, sizeof camera);
    ray_pipeline_trace(commands, &pipeline, WIDTH, HEIGHT);
}

const struct scene paths_scene = {.create = create, .record_frame = record_frame, .open_gpu = gpu_open_for_rays};
