/* Reads the inputs of a build (Vulkan, "Building Acceleration Structures"). */
#include "ray/geometry.h"

#include "image/format_features.h"
#include "util/map.h"

VkAccelerationStructureBuildRangeInfoKHR geometry_range(const struct ray_build *build, uint32_t index)
{
    VkAccelerationStructureBuildRangeInfoKHR range;
    memcpy(&range, build->ranges + index * build->range_stride, sizeof range);
    return range;
}

static const char *read_triangles(const VkAccelerationStructureGeometryTrianglesDataKHR *given,
                                  VkAccelerationStructureBuildRangeInfoKHR range, struct geometry *geometry)
{
    const struct format *format = format_get(given->vertexFormat);
    if (!(format_buffer_features(format) & VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR))
        return "its vertex format is not supported";
    bool is_indexed = given->indexType != VK_INDEX_TYPE_NONE_KHR;
    if (is_indexed && given->indexType != VK_INDEX_TYPE_UINT16 && given->indexType != VK_INDEX_TYPE_UINT32)
        return "its index type is not supported";
    if (!given->vertexData.deviceAddress || (is_indexed && !given->indexData.deviceAddress))
        return "its vertices or indices are at address 0";

    bool is_plain = format->vk == VK_FORMAT_R32G32B32_SFLOAT || format->vk == VK_FORMAT_R32G32B32A32_SFLOAT;
    geometry->format = is_plain ? NULL : format;
    geometry->stride = given->vertexStride;
    geometry->data = host_address(given->vertexData.deviceAddress + range.firstVertex * given->vertexStride +
                                  (is_indexed ? 0 : range.primitiveOffset));
    if (is_indexed) {
        geometry->index_bytes = given->indexType == VK_INDEX_TYPE_UINT16 ? sizeof(uint16_t) : sizeof(uint32_t);
        geometry->indices = host_address(given->indexData.deviceAddress + range.primitiveOffset);
    }
    if (given->transformData.deviceAddress)
        geometry->transform = host_address(given->transformData.deviceAddress + range.transformOffset);
    return NULL;
}

static const char *read_geometry(const VkAccelerationStructureGeometryKHR *given,
                                 VkAccelerationStructureBuildRangeInfoKHR range, struct geometry *geometry)
{
    if (given->geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR)
        return read_triangles(&given->geometry.triangles, range, geometry);
    VkDeviceAddress address;
    if (given->geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
        address = given->geometry.aabbs.data.deviceAddress;
        geometry->stride = given->geometry.aabbs.stride;
    } else {
        address = given->geometry.instances.data.deviceAddress;
        geometry->holds_pointers = given->geometry.instances.arrayOfPointers;
        geometry->stride =
            geometry->holds_pointers ? sizeof(VkDeviceAddress) : sizeof(VkAccelerationStructureInstanceKHR);
    }
    geometry->data = host_address(address + range.primitiveOffset);
    return address ? NULL : "its boxes or instances are at address 0";
}

const char *geometries_read(const struct ray_build *build, struct geometry *items, struct geometries *geometries)
{
    bool has_boxes = build->geometry_count && build->geometries[0].geometryType == VK_GEOMETRY_TYPE_AABBS_KHR;
    VkGeometryTypeKHR type = build->is_top_level ? VK_GEOMETRY_TYPE_INSTANCES_KHR
                             : has_boxes         ? VK_GEOMETRY_TYPE_AABBS_KHR
                                                 : VK_GEOMETRY_TYPE_TRIANGLES_KHR;
    *geometries = (struct geometries){.type = type, .count = build->geometry_count, .items = items};
    if (build->geometry_count > (build->is_top_level ? 1 : MAX_RAY_GEOMETRIES))
        return "it has too many geometries";

    struct hash shape = hash_bytes(&type, sizeof type);
    for (uint32_t i = 0; i < build->geometry_count; i++) {
        const VkAccelerationStructureGeometryKHR *given = &build->geometries[i];
        VkAccelerationStructureBuildRangeInfoKHR range = geometry_range(build, i);
        if (given->geometryType != type)
            return "a geometry is of the wrong type";
        if (range.primitiveCount >
            (build->is_top_level ? MAX_RAY_INSTANCES : MAX_RAY_PRIMITIVES) - geometries->primitive_count)
            return "it has too many primitives";
        items[i] = (struct geometry){
            .first = geometries->primitive_count,
            .count = range.primitiveCount,
            .is_opaque = given->flags & VK_GEOMETRY_OPAQUE_BIT_KHR,
            .resolve = build->resolve,
        };
        const char *fault = range.primitiveCount ? read_geometry(given, range, &items[i]) : NULL;
        if (fault)
            return fault;
        geometries->primitive_count += range.primitiveCount;
        shape = hash_append(shape, &range.primitiveCount, sizeof range.primitiveCount);
    }
    geometries->shape = shape.low;
    return NULL;
}

/* Turns the rows of a VkTransformMatrixKHR into columns. */
static void read_columns(const void *rows, f32x4 columns[4])
{
    VkTransformMatrixKHR given;
    memcpy(&given, rows, sizeof given);
    for (unsigned i = 0; i < 4; i++)
        columns[i] = (f32x4){given.matrix[0][i], given.matrix[1][i], given.matrix[2][i], 0};
}

f32x4 geometry_convert_vertex(const struct geometry *geometry, const uint8_t *address)
{
    f32x4 vertex = geometry->format ? point_load(texel_unpack(geometry->format, address).float32) : point_load(address);
    if (!geometry->transform)
        return vertex;
    f32x4 columns[4];
    read_columns(geometry->transform, columns);
    for (unsigned axis = 0; axis < 3; axis++)
        columns[3] = f32x4_fma(columns[axis], f32x4_all(vertex[axis]), columns[3]);
    return columns[3];
}

f32x8 geometry_read_box(const struct geometry *geometry, uint32_t primitive)
{
    const uint8_t *address = geometry->data + primitive * geometry->stride;
    f32x4 low = point_load(address + offsetof(VkAabbPositionsKHR, minX));
    f32x4 high = point_load(address + offsetof(VkAabbPositionsKHR, maxX));
    if (!on_all_axes(low <= high))
        return box_empty();
    f32x8 box = f32x8_clamp(box_between(low, high), -FLT_MAX, FLT_MAX);
    return box - f32x8_abs(box) * BOX_MARGIN;
}

/* Moving a ray into the instance's space rounds too, so the margin is wider than that of a leaf. */
static f32x8 transform_box(const f32x4 columns[4], f32x8 box)
{
    const float largest = 0x1p100F;
    f32x4 low = columns[3];
    f32x4 high = columns[3];
    f32x4 reach = f32x4_abs(columns[3]);
    box = f32x8_clamp(box, -largest, largest);
    for (unsigned axis = 0; axis < 3; axis++) {
        f32x4 a = columns[axis] * box_low(box)[axis];
        f32x4 b = columns[axis] * box_high(box)[axis];
        low += f32x4_min(a, b);
        high += f32x4_max(a, b);
        reach += f32x4_max(f32x4_abs(a), f32x4_abs(b));
    }
    if (!on_all_axes(point_finite_lanes(reach)))
        return box_empty();
    return box_between(low, high) - 4 * BOX_MARGIN * point_magnitude(reach);
}

static f64x4 cross(f64x4 a, f64x4 b)
{
    f64x4 turned = a * __builtin_shufflevector(b, b, 1, 2, 0, 3) - __builtin_shufflevector(a, a, 1, 2, 0, 3) * b;
    return __builtin_shufflevector(turned, turned, 1, 2, 0, 3);
}

static double dot(f64x4 a, f64x4 b)
{
    f64x4 products = a * b;
    return products[0] + products[1] + products[2];
}

/* Inverts by cofactors, in double precision. Returns false if there is no finite inverse. */
static bool invert(const f32x4 columns[4], float inverse[4][3])
{
    f64x4 wide[4];
    for (unsigned i = 0; i < 4; i++)
        wide[i] = f64x4_from_floats(columns[i]);
    f64x4 rows[3] = {cross(wide[1], wide[2]), cross(wide[2], wide[0]), cross(wide[0], wide[1])};
    double scale = 1 / dot(wide[0], rows[0]);
    bool is_finite = true;
    for (unsigned row = 0; row < 3; row++) {
        rows[row][3] = -dot(rows[row], wide[3]);
        f32x4 entries = f64x4_to_floats(rows[row] * scale + 0.0); /* the sum turns -0 into 0 */
        is_finite &= i32x4_sign_bits(point_finite_lanes(entries)) == 15;
        for (unsigned column = 0; column < 4; column++)
            inverse[column][row] = entries[column];
    }
    return is_finite;
}

f32x8 geometry_read_instance(const struct geometry *geometry, uint32_t primitive, struct ray_instance *instance)
{
    VkAccelerationStructureInstanceKHR given = {0};
    const void *address = geometry->data + primitive * geometry->stride;
    if (geometry->holds_pointers)
        memcpy((void *)&address, address, sizeof address);
    if (address)
        memcpy(&given, address, sizeof given);
    uint64_t reference = given.accelerationStructureReference;
    const struct ray_structure *structure = geometry->resolve ? geometry->resolve(reference) : host_address(reference);

    f32x4 columns[4];
    read_columns(&given.transform, columns);
    bool has_contents = structure_is_built(structure) && !box_holds_nothing(structure->box);
    f32x8 box = has_contents ? transform_box(columns, structure->box) : box_empty();
    if (!instance)
        return box;

    *instance = (struct ray_instance){
        .structure = structure,
        .mask = given.mask,
        .flags = given.flags,
        .reference = reference,
        .custom_index = given.instanceCustomIndex,
        .record_offset = given.instanceShaderBindingTableRecordOffset,
    };
    for (unsigned i = 0; i < 4; i++)
        memcpy(instance->object_to_world[i], &columns[i], sizeof instance->object_to_world[i]);
    if (invert(columns, instance->world_to_object))
        return box;
    memset(instance->world_to_object, 0, sizeof instance->world_to_object);
    return box_empty();
}
