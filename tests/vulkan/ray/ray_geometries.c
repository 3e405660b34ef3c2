/* The inputs of a build: several geometries, ranges, indices, transforms, and instances on the host. */
#include <string.h>

#include "probe.h"

#define BUILD VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR
#define UPDATE VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR

enum { MAX_GEOMETRIES = 40 };

struct inputs {
    bool is_on_host, has_pointers; /* with the latter, the build gets ppGeometries */
    uint32_t count;
    VkAccelerationStructureGeometryKHR geometries[MAX_GEOMETRIES];
    VkAccelerationStructureBuildRangeInfoKHR ranges[MAX_GEOMETRIES];
};

/* Builds a new structure, or with `source` updates that into a new one. */
static struct acceleration build_from(const struct inputs *inputs, const struct acceleration *source)
{
    const VkAccelerationStructureGeometryKHR *pointers[MAX_GEOMETRIES];
    uint32_t counts[MAX_GEOMETRIES];
    for (uint32_t i = 0; i < inputs->count; i++) {
        pointers[i] = &inputs->geometries[i];
        counts[i] = inputs->ranges[i].primitiveCount;
    }
    bool is_top = inputs->geometries[0].geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
    VkAccelerationStructureBuildGeometryInfoKHR build = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
        .type = is_top ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
        .flags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR |
                 VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR,
        .mode = source ? UPDATE : BUILD,
        .srcAccelerationStructure = source ? source->handle : VK_NULL_HANDLE,
        .geometryCount = inputs->count,
        .pGeometries = inputs->has_pointers ? NULL : inputs->geometries,
        .ppGeometries = inputs->has_pointers ? pointers : NULL,
    };
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    DEVICE_FUNCTION(vkGetAccelerationStructureBuildSizesKHR)(
        gpu.device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_HOST_OR_DEVICE_KHR, &build, counts, &sizes);
    struct acceleration structure =
        structure_like(&(struct acceleration){.geometry.info = inputs->geometries[0]}, sizes.accelerationStructureSize);
    build.dstAccelerationStructure = structure.handle;

    /* 256 is the largest minAccelerationStructureScratchOffsetAlignment. */
    struct buffer scratch = any_words((source ? sizes.updateScratchSize : sizes.buildScratchSize) / 4 + 256);
    const VkAccelerationStructureBuildRangeInfoKHR *ranges = inputs->ranges;
    if (inputs->is_on_host) {
        build.scratchData.hostAddress = scratch.data;
        CHECK(DEVICE_FUNCTION(vkBuildAccelerationStructuresKHR)(gpu.device, VK_NULL_HANDLE, 1, &build, &ranges));
    } else {
        build.scratchData.deviceAddress = round_up_to(buffer_device_address(&scratch), 256);
        VkCommandBuffer commands = commands_begin();
        DEVICE_FUNCTION(vkCmdBuildAccelerationStructuresKHR)(commands, 1, &build, &ranges);
        commands_run(commands);
    }
    return structure;
}

/* Some geometries are empty, the first and the last too. */
static uint32_t size_of_geometry(uint32_t index)
{
    return index * 5 % 13;
}

/* Primitive p of geometry g lies in a cell of its own. Neighbours are of different geometries, so they share leaves. */
static void place_primitive(bool is_box, uint32_t geometry, uint32_t primitive, float *points)
{
    float x = 2 * (float)geometry, y = 2 * (float)primitive;
    const float triangle[] = {x, y, 2, x, y + 1, 2, x + 1, y, 2}, box[] = {x, y, 2, x + 1, y + 1, 3};
    memcpy(points, is_box ? box : triangle, is_box ? sizeof box : sizeof triangle);
}

/* All geometries are ranges of one buffer. Every third is opaque. */
static struct acceleration build_grid(bool is_boxes)
{
    const uint32_t stride = sizeof(float[is_boxes ? 8 : 9]);
    struct buffer points = any_words(MAX_GEOMETRIES * 13 * stride / 4);
    struct inputs inputs = {.has_pointers = is_boxes, .count = MAX_GEOMETRIES};
    VkAccelerationStructureGeometryKHR geometry = any_shape(is_boxes, false, 1).structure.geometry.info;
    if (is_boxes) {
        geometry.geometry.aabbs.data.deviceAddress = buffer_device_address(&points);
        geometry.geometry.aabbs.stride = stride;
    } else {
        geometry.geometry.triangles.vertexData.deviceAddress = buffer_device_address(&points);
        geometry.geometry.triangles.maxVertex = points.size / sizeof(float[3]) - 1;
    }
    for (uint32_t g = 0, offset = 0; g < inputs.count; g++) {
        inputs.geometries[g] = geometry;
        inputs.geometries[g].flags |= g % 3 ? 0 : VK_GEOMETRY_OPAQUE_BIT_KHR;
        inputs.ranges[g] = (VkAccelerationStructureBuildRangeInfoKHR){size_of_geometry(g), .primitiveOffset = offset};
        for (uint32_t p = 0; p < size_of_geometry(g); p++, offset += stride)
            place_primitive(is_boxes, g, p, (float *)points.data + offset / 4);
    }
    return build_from(&inputs, NULL);
}

static enum group triangle_group(uint32_t index)
{
    (void)index;
    return TRIANGLES;
}

static enum group box_group(uint32_t index)
{
    (void)index;
    return BOXES;
}

static void check_grid(const struct acceleration *top, struct tracer tracer, bool is_boxes)
{
    struct probe probes[MAX_GEOMETRIES * 13];
    for (uint32_t i = 0; i < COUNT_OF(probes); i++) {
        uint32_t g = i % MAX_GEOMETRIES, p = i / MAX_GEOMETRIES;
        probes[i] = (struct probe){2 * (float)g + 0.25F, 2 * (float)p + 0.25F, .record_offset = any_below(16),
                                   .record_stride = any_below(16)};
    }
    const struct sighting *sightings = trace_probes(top, tracer, probes, COUNT_OF(probes));
    for (uint32_t i = 0; i < COUNT_OF(probes); i++) {
        uint32_t g = i % MAX_GEOMETRIES, p = i / MAX_GEOMETRIES;
        describe_round("%s, %s %u of geometry %u", tracer.is_pipeline ? "a pipeline" : "a query",
                       is_boxes ? "box" : "triangle", p, g);
        struct sighting hit = {
            .outcome = is_boxes ? ON_BOX : ON_TRIANGLE,
            .asked = g % 3 != 0,
            .geometry = g,
            .primitive = p,
            .is_front = !is_boxes,
            .t = 2,
            .record = g * probes[i].record_stride + probes[i].record_offset,
        };
        if (is_boxes)
            hit = with_reports(hit, &tracer, 0);
        check_sighting(&sightings[i], p < size_of_geometry(g) ? hit : (struct sighting){.outcome = MISSED});
    }
}

TEST(each_geometry_has_its_own_numbers_opacity_and_records)
{
    need_rays();
    for (int is_boxes = 0; is_boxes < 2; is_boxes++) {
        struct scene scene = scene_of(&(struct shape){.structure = build_grid(is_boxes)});
        check_grid(&scene.top, (struct tracer){0}, is_boxes);
        struct tracer pipeline = {true, .record_count = 16 * MAX_GEOMETRIES, .stride = 64,
                                  .hit_group = is_boxes ? box_group : triangle_group};
        check_grid(&scene.top, pipeline, is_boxes);
    }
}

/* A multiple of 1/64. Sums of a few products of these are exact, so transformed vertices can be compared exactly. */
static float any_sixty_fourths(float reach)
{
    return (float)(int)any_between(-64 * reach, 64 * reach) / 64;
}

/* The vertices, indices and transform of a mesh all start some way into their buffers. */
enum { MESH_TRIANGLES = 60, FIRST_VERTEX = 5, VERTEX_FLOATS = 5, SKIPPED_BYTES = 80, TRANSFORM_OFFSET = 48 };

struct mesh_form {
    VkIndexType index_type;
    bool is_transformed;
};

/* Fills the inputs with new buffers, and `shape` with the triangles that they mean. */
static void scatter_mesh(struct mesh_form form, const uint32_t *indices, const struct shape *shape,
                         struct inputs *inputs)
{
    bool is_indexed = form.index_type != VK_INDEX_TYPE_NONE_KHR;
    uint32_t vertex_count =
        FIRST_VERTEX + SKIPPED_BYTES + (form.index_type == VK_INDEX_TYPE_UINT32 ? 1 << 17 : 1 << 16);
    struct buffer vertices = buffer_create(sizeof(float[VERTEX_FLOATS]) * vertex_count, NULL);
    struct buffer index_buffer = any_words(SKIPPED_BYTES + 3 * MESH_TRIANGLES), transforms = any_words(24);
    float *first = (float *)vertices.data + FIRST_VERTEX * VERTEX_FLOATS + (is_indexed ? 0 : SKIPPED_BYTES / 4);
    float(*matrix)[4] = (float(*)[4])((uint8_t *)transforms.data + TRANSFORM_OFFSET);
    for (uint32_t i = 0; i < 12; i++)
        matrix[i / 4][i % 4] =
            form.is_transformed ? any_sixty_fourths(0.3F) + (float)(i % 4 == (i / 4 + 1) % 3) : (float)(i % 4 == i / 4);
    for (uint32_t i = 0; i < 9 * MESH_TRIANGLES; i++)
        first[VERTEX_FLOATS * (is_indexed ? indices[i / 3] : i / 3) + i % 3] = any_sixty_fourths(1);
    for (uint32_t i = 0; i < 3 * MESH_TRIANGLES; i++) {
        uint8_t *list = (uint8_t *)index_buffer.data + SKIPPED_BYTES;
        if (form.index_type == VK_INDEX_TYPE_UINT16)
            ((uint16_t *)list)[i] = (uint16_t)indices[i];
        else
            ((uint32_t *)list)[i] = indices[i];
        const float *v = first + VERTEX_FLOATS * (is_indexed ? indices[i] : i);
        for (int row = 0; row < 3; row++)
            ((float *)shape->points.data)[3 * i + row] =
                matrix[row][3] + matrix[row][0] * v[0] + matrix[row][1] * v[1] + matrix[row][2] * v[2];
    }
    *inputs = (struct inputs){.count = 1, .ranges = {{MESH_TRIANGLES, SKIPPED_BYTES, FIRST_VERTEX, TRANSFORM_OFFSET}}};
    inputs->geometries[0] =
        ray_geometry_of_triangles(&vertices, sizeof(float[VERTEX_FLOATS]),
                                  is_indexed ? buffer_device_address(&index_buffer) : 0, MESH_TRIANGLES)
            .info;
    inputs->geometries[0].flags |= VK_GEOMETRY_NO_DUPLICATE_ANY_HIT_INVOCATION_BIT_KHR;
    inputs->geometries[0].geometry.triangles.indexType = form.index_type;
    if (form.is_transformed)
        inputs->geometries[0].geometry.triangles.transformData.deviceAddress = buffer_device_address(&transforms);
}

TEST(indices_transforms_and_offsets_are_applied_in_builds_and_updates)
{
    static const VkIndexType types[] = {VK_INDEX_TYPE_NONE_KHR, VK_INDEX_TYPE_UINT16, VK_INDEX_TYPE_UINT32};
    need_rays();
    for (uint32_t round = 0; round < 2 * COUNT_OF(types); round++) {
        struct mesh_form form = {types[round / 2], round % 2};

        /* Each triangle shares a vertex with the one before. The first has the highest index of 16 bits. */
        uint32_t indices[3 * MESH_TRIANGLES] = {UINT16_MAX};
        for (uint32_t i = 1; i < COUNT_OF(indices); i++)
            indices[i] =
                i % 3 ? any_below(form.index_type == VK_INDEX_TYPE_UINT32 ? 1 << 17 : 1 << 16) : indices[i - 1];
        struct shape shape = any_shape(false, true, MESH_TRIANGLES);
        for (int updates = 0; updates < 2; updates++) {
            describe_round("index type %d, transformed %d, updated %d", form.index_type, form.is_transformed, updates);
            struct inputs inputs;
            scatter_mesh(form, indices, &shape, &inputs);
            shape.structure = build_from(&inputs, updates ? &shape.structure : NULL);
            struct scene scene = scene_of(&shape);
            check_any_rays(&scene);
        }
    }
}

/* On the host, an instance names its structure by handle. The last instance names none, and is inactive. */
static struct inputs instances_on_host(struct scene *scene, bool has_pointers)
{
    enum { SKIPPED = 2 };
    VkAccelerationStructureInstanceKHR *instances = case_memory(sizeof *instances * (SKIPPED + scene->count + 1));
    const void **pointers = (const void **)case_memory(sizeof *pointers * (SKIPPED + scene->count + 1));
    for (uint32_t i = 0; i <= scene->count; i++) {
        VkAccelerationStructureInstanceKHR *instance = &instances[has_pointers ? scene->count - i : SKIPPED + i];
        *instance = scene->instances[i % scene->count];
        instance->accelerationStructureReference = i < scene->count ? (uintptr_t)scene->shapes[i]->structure.handle : 0;
        pointers[SKIPPED + i] = instance;
    }
    struct inputs inputs = {true, .count = 1, .geometries = {scene->top.geometry.info}};
    inputs.ranges[0].primitiveCount = scene->count + 1;
    inputs.ranges[0].primitiveOffset = SKIPPED * (has_pointers ? sizeof *pointers : sizeof *instances);
    inputs.geometries[0].geometry.instances.arrayOfPointers = has_pointers;
    inputs.geometries[0].geometry.instances.data.hostAddress = has_pointers ? (void *)pointers : instances;
    return inputs;
}

TEST(the_host_builds_and_updates_a_top_level)
{
    need("accelerationStructureHostCommands");
    for (int has_pointers = 0; has_pointers < 2; has_pointers++) {
        struct shape shapes[SHAPE_COUNT];
        struct scene scene = any_scene(shapes, 12);
        for (int updates = 0; updates < 2; updates++) {
            describe_round("pointers %d, updated %d", has_pointers, updates);
            scatter_instances(&scene);
            struct inputs inputs = instances_on_host(&scene, has_pointers);
            scene.top = build_from(&inputs, updates ? &scene.top : NULL);
            check_any_rays(&scene);
        }
    }
}
