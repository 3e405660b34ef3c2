/* The scenes of worlds.h. `shadows` times the tracing of a world, and the others a step that comes before it. */
#include <stdlib.h>

#include "scene.h"
#include "support/acceleration.h"
#include "worlds.h"

#define WORKGROUP_SIDE 8 /* as in shadows.comp */

static struct world world;
static struct buffer positions, triangles;
static struct acceleration bottoms[MAX_WORLD_MESHES], top;
static struct image output;
static struct set set;
static struct pipeline pipeline;

static struct buffer poses[RING_POSE_COUNT];
static enum ring_pose pose;

static struct buffer upload_positions(const struct world *from)
{
    return buffer_create(sizeof *from->positions * from->vertex_count, from->positions);
}

static void load_world(struct world loaded)
{
    world = loaded;
    positions = upload_positions(&world);
    triangles = buffer_create(sizeof *world.triangles * world.triangle_count, world.triangles);
}

static struct ray_geometry mesh_geometry(uint32_t number)
{
    const struct world_mesh *mesh = &world.meshes[number];
    VkDeviceAddress indices = buffer_device_address(&triangles) + sizeof *world.triangles * mesh->first_triangle;
    return ray_geometry_of_triangles(&positions, sizeof *world.positions, indices, mesh->triangle_count);
}

static void build_bottoms(VkBuildAccelerationStructureFlagsKHR flags)
{
    for (uint32_t i = 0; i < world.mesh_count; i++)
        bottoms[i] = acceleration_build(mesh_geometry(i), flags);
}

static struct ray_geometry instance_geometry(void)
{
    VkAccelerationStructureInstanceKHR *instances = gpu_host_memory(sizeof *instances * world.instance_count);
    for (uint32_t i = 0; i < world.instance_count; i++) {
        uint32_t mesh = world.instances[i].mesh;
        instances[i] = acceleration_instance(&bottoms[mesh], world.instances[i].object_to_world);
        instances[i].instanceCustomIndex = world.meshes[mesh].first_triangle;
    }
    struct ray_geometry geometry = ray_geometry_of_instances(instances, world.instance_count);
    free(instances);
    return geometry;
}

static void prepare_tracing(void)
{
    output = image_create((struct image){VK_FORMAT_R8G8B8A8_UNORM, world.view.width, world.view.height,
                                         .usage = VK_IMAGE_USAGE_STORAGE_BIT});
    set = SET_OF(acceleration_binding(&top), storage_image(&output), storage_buffer(&positions),
                 storage_buffer(&triangles));
    pipeline = compute_pipeline_create("shadows.comp", 0, &set);
}

static void record_tracing(VkCommandBuffer commands)
{
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, &world.view, sizeof world.view);
    vkCmdDispatch(commands, output.width / WORKGROUP_SIDE, output.height / WORKGROUP_SIDE, 1);
}

static void run_once(void (*record)(VkCommandBuffer commands))
{
    VkCommandBuffer commands = commands_begin();
    record(commands);
    commands_run(commands);
}

static struct picture trace_top(void)
{
    prepare_tracing();
    run_once(record_tracing);
    return picture_of_image(&output);
}

static struct picture trace_bottoms(void)
{
    top = acceleration_build(instance_geometry(), 0);
    return trace_top();
}

static const struct image *create_shadows(void)
{
    require_feature(gpu.has_ray_queries, "ray queries");
    load_world(world_of_sculptures());
    build_bottoms(0);
    top = acceleration_build(instance_geometry(), 0);
    prepare_tracing();
    return &output;
}

const struct scene shadows_scene = {create_shadows, record_tracing, NULL, .open_gpu = gpu_open_for_rays};

static const struct image *create_build(void)
{
    require_feature(gpu.has_ray_queries, "ray queries");
    load_world(world_of_ring(RING_FLAT));
    bottoms[0] = acceleration_create(mesh_geometry(0), 0);
    return NULL;
}

static void record_build(VkCommandBuffer commands)
{
    acceleration_record(commands, &bottoms[0], VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR);
}

const struct scene build_scene = {create_build, record_build, trace_bottoms, .open_gpu = gpu_open_for_rays};

static const struct image *create_refit(void)
{
    require_feature(gpu.has_ray_queries, "ray queries");
    load_world(world_of_ring(RING_FLAT));
    build_bottoms(VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR);
    struct world bent = world_of_ring(RING_BENT);
    poses[RING_FLAT] = positions;
    poses[RING_BENT] = upload_positions(&bent);
    world_free(&bent);
    return NULL;
}

static void record_refit(VkCommandBuffer commands)
{
    pose = pose == RING_FLAT ? RING_BENT : RING_FLAT;
    positions = poses[pose];
    bottoms[0].geometry = mesh_geometry(0);
    acceleration_record(commands, &bottoms[0], VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR);
}

/* After any number of frames, shows the pose that only an update can give. */
static struct picture trace_refit(void)
{
    if (pose != RING_BENT)
        run_once(record_refit);
    return trace_bottoms();
}

const struct scene refit_scene = {create_refit, record_refit, trace_refit, .open_gpu = gpu_open_for_rays};

static const struct image *create_instances(void)
{
    require_feature(gpu.has_ray_queries, "ray queries");
    load_world(world_of_debris());
    build_bottoms(0);
    top = acceleration_create(instance_geometry(), 0);
    return NULL;
}

static void record_instances(VkCommandBuffer commands)
{
    acceleration_record(commands, &top, VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR);
}

const struct scene instances_scene = {create_instances, record_instances, trace_top, .open_gpu = gpu_open_for_rays};
