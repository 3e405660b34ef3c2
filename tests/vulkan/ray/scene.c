#include "scene.h"

#include <math.h>
#include <string.h>

/* Single precision may decide either way within this distance of an edge or of a bound of t. */
#define MARGIN 2e-4
#define TOLERANCE 2e-3

void need_rays(void)
{
    need("rayQuery");
    need("rayTracingPipeline");
    need("rayTracingPositionFetch");
    gpu.has_acceleration_structures = gpu.has_ray_queries = gpu.has_ray_pipelines = true;
}

void shape_scatter(const struct shape *shape)
{
    float *points = shape->points.data;
    for (uint32_t i = 0; i < 3 * shape->count; i++) {
        float center = any_between(-1, 1);
        for (uint32_t corner = 0; corner < (shape->is_boxes ? 2 : 3); corner++) {
            if (shape->is_boxes)
                points[i / 3 * 6 + 3 * corner + i % 3] = center + (corner ? any_between(0.02F, 0.3F) : 0);
            else
                points[i / 3 * 9 + 3 * corner + i % 3] = center + any_between(-0.3F, 0.3F);
        }
    }
}

struct shape any_shape(bool is_boxes, bool is_opaque, uint32_t count)
{
    struct shape shape = {is_boxes, is_opaque, count,
                          .points = buffer_create(sizeof(float) * (is_boxes ? 6 : 9) * count, NULL)};
    shape_scatter(&shape);
    struct ray_geometry geometry = is_boxes ? ray_geometry_of_boxes(shape.points.data, count)
                                            : ray_geometry_of_triangles(&shape.points, 3 * sizeof(float), 0, count);
    if (is_boxes)
        geometry.info.geometry.aabbs.data.deviceAddress = buffer_device_address(&shape.points);
    else
        geometry.info.geometry.triangles.indexType = VK_INDEX_TYPE_NONE_KHR;
    geometry.info.flags =
        VK_GEOMETRY_NO_DUPLICATE_ANY_HIT_INVOCATION_BIT_KHR | (is_opaque ? VK_GEOMETRY_OPAQUE_BIT_KHR : 0);
    shape.structure = acceleration_create(geometry, VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR |
                                                        VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR |
                                                        VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR);
    return shape;
}

void structure_build(const struct acceleration *structure, VkBuildAccelerationStructureModeKHR mode)
{
    VkCommandBuffer commands = commands_begin();
    acceleration_record(commands, structure, mode);
    commands_run(commands);
}

void scene_build(struct scene *scene)
{
    for (uint32_t i = 0; i < scene->count; i++)
        scene->instances[i].accelerationStructureReference = scene->shapes[i]->structure.address;
    scene->top = acceleration_build(ray_geometry_of_instances(scene->instances, scene->count),
                                    VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR |
                                        VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR);
}

struct scene scene_of(const struct shape *shape)
{
    struct scene scene = {.count = 1, .shapes = {shape}, .instances = {{.mask = 0xFF}}};
    for (int i = 0; i < 3; i++)
        scene.instances[0].transform.matrix[i][i] = 1;
    scene_build(&scene);
    return scene;
}

/* The transforms shear, swap axes and mirror, and are far from singular. */
void scatter_instances(struct scene *scene)
{
    for (uint32_t i = 0; i < scene->count; i++) {
        float(*matrix)[4] = scene->instances[i].transform.matrix;
        for (uint32_t row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++)
                matrix[row][column] = any_between(-0.25F, 0.25F);
            matrix[row][(row + i / SHAPE_COUNT) % 3] = any_between(0.7F, 1.3F) * (any_below(2) ? 1.0F : -1.0F);
            matrix[row][3] = any_between(-1.5F, 1.5F);
        }
        scene->instances[i].mask = any_below(256) & ~(0x0FU << any_below(5));
    }
}

struct scene any_scene(struct shape shapes[SHAPE_COUNT], uint32_t instance_count)
{
    need_rays();
    for (int i = 0; i < SHAPE_COUNT; i++) {
        shapes[i] = any_shape(i == 2, i == 0, 50 + any_below(200));
        structure_build(&shapes[i].structure, VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR);
    }
    struct scene scene = {.count = instance_count};
    for (uint32_t i = 0; i < instance_count; i++)
        scene.shapes[i] = &shapes[i % SHAPE_COUNT];
    scatter_instances(&scene);
    scene_build(&scene);
    return scene;
}

struct ray *any_rays(uint32_t count)
{
    struct ray *rays = case_memory(sizeof *rays * count);
    for (uint32_t i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            rays[i].origin[axis] = any_between(-3, 3);
            rays[i].direction[axis] = any_between(-1, 1) - rays[i].origin[axis];
        }
        rays[i].t_min = any_between(0, 0.5F);
        rays[i].t_max = any_between(0.8F, 3);
        rays[i].mask = any_below(256);
        rays[i].flags = i % 2 ? COUNTS_CANDIDATES : 0;
    }
    return rays;
}

struct ray ray_along_z(float x, float y, float z, uint32_t flags)
{
    return (struct ray){{x, y, z}, 0, {0, 0, 1}, 100, .mask = 0xFF, .flags = flags};
}

struct set search_set(const struct scene *scene, const struct ray *rays, uint32_t count, struct answer **answers)
{
    struct buffer inputs = buffer_create(sizeof *rays * count, rays);
    struct buffer outputs = buffer_create(sizeof **answers * count, NULL);
    *answers = memset(outputs.data, 0xEE, outputs.size);
    const struct buffer *boxes = &inputs;
    for (uint32_t i = 0; i < scene->count; i++)
        if (scene->shapes[i]->is_boxes)
            boxes = &scene->shapes[i]->points;
    return SET_OF(acceleration_binding(&scene->top), storage_buffer(&inputs), storage_buffer(&outputs),
                  storage_buffer(boxes));
}

struct answer *search(const struct scene *scene, const struct ray *rays, uint32_t count)
{
    struct answer *answers;
    struct set set = search_set(scene, rays, count, &answers);
    struct pipeline pipeline = compute_pipeline_create("search.comp", 0, &set);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, (count + 31) / 32, 1, 1);
    commands_run(commands);
    digest_results(answers, sizeof *answers * count);
    return answers;
}

static double determinant(const double *a, const double *b, const double *c)
{
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
}

/* Cramer's rule for x[0] a + x[1] b + x[2] c = sum. */
static void solve(const double *a, const double *b, const double *c, const double *sum, double x[3])
{
    double whole = determinant(a, b, c);
    x[0] = determinant(sum, b, c) / whole;
    x[1] = determinant(a, sum, c) / whole;
    x[2] = determinant(a, b, sum) / whole;
}

struct object_ray {
    double origin[3], direction[3];
};

static struct object_ray to_object(const struct ray *ray, const VkTransformMatrixKHR *transform)
{
    double columns[3][3], origin[3], direction[3];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            columns[column][row] = transform->matrix[row][column];
        origin[row] = (double)ray->origin[row] - transform->matrix[row][3];
        direction[row] = ray->direction[row];
    }
    struct object_ray result;
    solve(columns[0], columns[1], columns[2], origin, result.origin);
    solve(columns[0], columns[1], columns[2], direction, result.direction);
    return result;
}

/* `clearance` is how far inside the primitive the ray passes, and negative for a miss. */
struct crossing {
    double t, barycentrics[2], clearance;
};

static struct crossing cross_triangle(const struct object_ray *ray, const float *corners)
{
    double back[3], first[3], second[3], offset[3], x[3];
    for (int i = 0; i < 3; i++) {
        back[i] = -ray->direction[i];
        first[i] = (double)corners[3 + i] - corners[i];
        second[i] = (double)corners[6 + i] - corners[i];
        offset[i] = ray->origin[i] - corners[i];
    }
    solve(back, first, second, offset, x);
    return (struct crossing){
        x[0], {x[1], x[2]}, isfinite(x[0] + x[1] + x[2]) ? fmin(fmin(x[1], x[2]), 1 - x[1] - x[2]) : -1};
}

static struct crossing cross_box(const struct object_ray *ray, const float *box)
{
    double near = -INFINITY, far = INFINITY;
    for (int i = 0; i < 3; i++) {
        double a = (box[i] - ray->origin[i]) / ray->direction[i], b = (box[3 + i] - ray->origin[i]) / ray->direction[i];
        near = fmax(near, fmin(a, b));
        far = fmin(far, fmax(a, b));
    }
    return (struct crossing){.t = near, .clearance = far - near};
}

/* Returns false if rounding could change the answer. */
static bool search_by_force(const struct scene *scene, const struct ray *ray, struct answer *answer)
{
    for (uint32_t instance = 0; instance < scene->count; instance++) {
        const struct shape *shape = scene->shapes[instance];
        struct object_ray local = to_object(ray, &scene->instances[instance].transform);
        for (uint32_t i = 0; i < shape->count && (scene->instances[instance].mask & ray->mask); i++) {
            const float *points = (const float *)shape->points.data + i * (shape->is_boxes ? 6 : 9);
            struct crossing at = shape->is_boxes ? cross_box(&local, points) : cross_triangle(&local, points);
            if (at.clearance < -MARGIN || at.t < ray->t_min - MARGIN || at.t > ray->t_max + MARGIN)
                continue;
            if (at.clearance < MARGIN || at.t < ray->t_min + MARGIN || at.t > ray->t_max - MARGIN ||
                (answer->is_hit && fabs(at.t - answer->t) < MARGIN))
                return false;
            bool is_accepted = shape->is_boxes || shape->is_opaque || i % 3 != 2;
            if (ray->flags == COUNTS_CANDIDATES) {
                uint32_t key = instance * 65536 + i + 1;
                answer->candidate_count++;
                answer->candidate_sum += key * key;
            } else if (is_accepted && (!answer->is_hit || at.t < answer->t)) {
                *answer = (struct answer){true, instance, i, .t = (float)at.t,
                                          .barycentrics = {(float)at.barycentrics[0], (float)at.barycentrics[1]}};
            }
        }
    }
    return true;
}

static void check_hit(const struct shape *shape, const struct answer *actual, const struct answer *expected)
{
    if (!(fabsf(actual->t - expected->t) < TOLERANCE))
        fail_case("t is %g, not %g", actual->t, expected->t);
    if (shape->is_boxes)
        return;
    for (int i = 0; i < 2; i++)
        assert_true(fabsf(actual->barycentrics[i] - expected->barycentrics[i]) < TOLERANCE);
    assert_memory_equal(actual->corners, (const float *)shape->points.data + 9 * expected->primitive,
                        sizeof actual->corners);
}

void check_answers(const struct scene *scene, const struct ray *rays, const struct answer *answers, uint32_t count)
{
    uint32_t decided = 0, hits = 0, candidates = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct answer expected = {0};
        const struct answer *actual = &answers[i];
        if (!search_by_force(scene, &rays[i], &expected))
            continue;
        decided++;
        hits += expected.is_hit;
        candidates += expected.candidate_count;
        if (actual->candidate_count != expected.candidate_count || actual->candidate_sum != expected.candidate_sum)
            fail_case("ray %u has other candidates: %u for %u", i, actual->candidate_count, expected.candidate_count);
        if (actual->is_hit != expected.is_hit)
            fail_case("ray %u should %s", i, expected.is_hit ? "hit" : "miss");
        if (!expected.is_hit)
            continue;
        if (actual->instance != expected.instance || actual->primitive != expected.primitive)
            fail_case("ray %u hits primitive %u of instance %u, not %u of %u", i, actual->primitive, actual->instance,
                      expected.primitive, expected.instance);
        check_hit(scene->shapes[expected.instance], actual, &expected);
    }
    if (decided < count * 9 / 10 || hits < count / 20 || candidates < count / 20)
        fail_case("%u clear rays with %u hits and %u candidates are too few to tell", decided, hits, candidates);
}

void check_any_rays(const struct scene *scene)
{
    const uint32_t count = 500;
    const struct ray *rays = any_rays(count);
    check_answers(scene, rays, search(scene, rays, count), count);
}

struct acceleration structure_like(const struct acceleration *model, VkDeviceSize size)
{
    struct acceleration structure = *model;
    bool is_top = model->geometry.info.geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
    VkAccelerationStructureCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .buffer = buffer_create(size, NULL).handle,
        .size = size,
        .type = is_top ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
    };
    CHECK(DEVICE_FUNCTION(vkCreateAccelerationStructureKHR)(gpu.device, &info, NULL, &structure.handle));
    OWN(DEVICE_FUNCTION(vkDestroyAccelerationStructureKHR), structure.handle);
    VkAccelerationStructureDeviceAddressInfoKHR address = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, structure.handle};
    structure.address = DEVICE_FUNCTION(vkGetAccelerationStructureDeviceAddressKHR)(gpu.device, &address);
    return structure;
}

uint64_t structure_property(const struct acceleration *structure, VkQueryType type)
{
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type, .queryCount = 1};
    VkQueryPool pool;
    CHECK(vkCreateQueryPool(gpu.device, &info, NULL, &pool));
    OWN(vkDestroyQueryPool, pool);
    VkCommandBuffer commands = commands_begin();
    vkCmdResetQueryPool(commands, pool, 0, 1);
    DEVICE_FUNCTION(vkCmdWriteAccelerationStructuresPropertiesKHR)(commands, 1, &structure->handle, type, pool, 0);
    commands_run(commands);
    uint64_t value;
    CHECK(vkGetQueryPoolResults(gpu.device, pool, 0, 1, sizeof value, &value, sizeof value, VK_QUERY_RESULT_64_BIT));
    return value;
}

struct buffer serialize(const struct acceleration *structure)
{
    struct buffer data =
        buffer_create(structure_property(structure, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR), NULL);
    VkCopyAccelerationStructureToMemoryInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR,
        .src = structure->handle,
        .dst.deviceAddress = buffer_device_address(&data),
        .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR,
    };
    VkCommandBuffer commands = commands_begin();
    DEVICE_FUNCTION(vkCmdCopyAccelerationStructureToMemoryKHR)(commands, &info);
    commands_run(commands);
    assert_int_equal(((const struct serialized *)data.data)->size, data.size);
    return data;
}

struct acceleration deserialize(const struct acceleration *model, const struct buffer *data)
{
    struct acceleration structure = structure_like(model, ((const struct serialized *)data->data)->deserialized_size);
    VkCopyMemoryToAccelerationStructureInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR,
        .src.deviceAddress = buffer_device_address(data),
        .dst = structure.handle,
        .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR,
    };
    VkCommandBuffer commands = commands_begin();
    DEVICE_FUNCTION(vkCmdCopyMemoryToAccelerationStructureKHR)(commands, &info);
    commands_run(commands);
    return structure;
}
