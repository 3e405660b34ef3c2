/* Traces shiny shapes on a chequered floor with a ray tracing pipeline, and saves the picture. */
#include <stdio.h>

#include "support/acceleration.h"
#include "support/picture.h"
#include "support/ray_pipeline.h"

#define WIDTH 960
#define HEIGHT 540

enum shape { CUBE, SPHERE, KNOT, SHAPE_COUNT };

static const struct object {
    enum shape shape;
    vec4 position, scale;
    vec4 paint; /* a colour, and the share of light that is mirrored */
} objects[] = {
    {CUBE, {0, -0.1f, 0}, {4, 0.1f, 4}, {0.8f, 0.8f, 0.8f, 0.15f}},
    {KNOT, {0, 1.25f, 0}, {1.2f, 1.2f, 1.2f}, {0.9f, 0.55f, 0.1f, 0.3f}},
    {SPHERE, {-2.2f, 0.9f, -0.6f}, {0.9f, 0.9f, 0.9f}, {0.5f, 0.5f, 0.5f, 0.85f}},
    {SPHERE, {1.9f, 0.55f, 0.7f}, {0.55f, 0.55f, 0.55f}, {0.8f, 0.05f, 0.05f, 0.2f}},
};

/* The shader record of surface.rchit. */
struct record_data {
    vec4 paint;
    VkDeviceAddress vertices, indices;
};

/* Builds a bottom-level structure for each shape, and a top-level one in which each object has its own hit record. */
static struct acceleration build_scene(struct hit_record records[COUNT_OF(objects)])
{
    const struct mesh meshes[SHAPE_COUNT] = {
        [CUBE] = mesh_cube(),
        [SPHERE] = mesh_from_surface(sphere_surface, 96, 48),
        [KNOT] = mesh_from_surface(knot_surface, 32, 256),
    };
    struct acceleration bottoms[SHAPE_COUNT];
    for (enum shape shape = 0; shape < SHAPE_COUNT; shape++)
        bottoms[shape] = acceleration_build(ray_geometry_of_mesh(&meshes[shape]), 0);

    VkAccelerationStructureInstanceKHR instances[COUNT_OF(objects)];
    for (uint32_t i = 0; i < COUNT_OF(objects); i++) {
        const struct object *object = &objects[i];
        const struct mesh *mesh = &meshes[object->shape];
        struct record_data data = {object->paint, buffer_device_address(&mesh->vertices),
                                   buffer_device_address(&mesh->indices)};
        records[i] = hit_record_of(0, &data, sizeof data);
        instances[i] = acceleration_instance(&bottoms[object->shape], mat4_place(object->position, object->scale, 0));
        instances[i].instanceShaderBindingTableRecordOffset = i;
        instances[i].instanceCustomIndex = object->shape == CUBE; /* is chequered */
    }
    return acceleration_build(ray_geometry_of_instances(instances, COUNT_OF(instances)), 0);
}

static struct image render(void)
{
    struct hit_record records[COUNT_OF(objects)];
    struct acceleration scene = build_scene(records);
    struct image output =
        image_create((struct image){VK_FORMAT_R8G8B8A8_UNORM, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
    struct set set = SET_OF(acceleration_binding(&scene), storage_image(&output));
    struct ray_pipeline pipeline = ray_pipeline_create((struct ray_pipeline_info){
        .generation = "camera.rgen",
        .misses = {"nothing.rmiss"},
        .hit_groups = {{.closest_hit = "surface.rchit"}},
        .records = records,
        .record_count = COUNT_OF(records),
        .recursion_depth = 1,
        .set = &set,
    });
    struct ray_camera camera =
        ray_camera_look_at((vec4){1.5f, 2.4f, 5.5f}, (vec4){-0.2f, 0.8f, 0}, TURN / 10, WIDTH, HEIGHT);

    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline.base, &set);
    pipeline_push(commands, &pipeline.base, &camera, sizeof camera);
    ray_pipeline_trace(commands, &pipeline, WIDTH, HEIGHT);
    commands_run(commands);
    return output;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: reflections PICTURE.png\n");
        return 2;
    }
    gpu_open_for_rays();
    if (!gpu.has_ray_pipelines)
        gpu_fail("%s lacks ray tracing pipelines", gpu.properties.deviceName);
    struct image output = render();
    picture_save(picture_of_image(&output), argv[1]);
    printf("%s: wrote %s\n", gpu.properties.deviceName, argv[1]);
    gpu_close();
    return 0;
}
