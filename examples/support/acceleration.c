#include "support/acceleration.h"

static struct ray_geometry opaque_geometry(VkGeometryTypeKHR type, VkAccelerationStructureGeometryDataKHR data,
                                           uint32_t primitive_count)
{
    VkAccelerationStructureGeometryKHR info = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometryType = type,
        .geometry = data,
        .flags = VK_GEOMETRY_OPAQUE_BIT_KHR,
    };
    return (struct ray_geometry){info, primitive_count};
}

struct ray_geometry ray_geometry_of_triangles(const struct buffer *vertices, uint32_t vertex_stride,
                                              VkDeviceAddress indices, uint32_t triangle_count)
{
    VkAccelerationStructureGeometryDataKHR data;
    data.triangles = (VkAccelerationStructureGeometryTrianglesDataKHR){
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
        .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
        .vertexData.deviceAddress = buffer_device_address(vertices),
        .vertexStride = vertex_stride,
        .maxVertex = vertices->size / vertex_stride - 1,
        .indexType = VK_INDEX_TYPE_UINT32,
        .indexData.deviceAddress = indices,
    };
    return opaque_geometry(VK_GEOMETRY_TYPE_TRIANGLES_KHR, data, triangle_count);
}

struct ray_geometry ray_geometry_of_mesh(const struct mesh *mesh)
{
    return ray_geometry_of_triangles(&mesh->vertices, sizeof(struct mesh_vertex), buffer_device_address(&mesh->indices),
                                     mesh->index_count / 3);
}

struct ray_geometry ray_geometry_of_boxes(const VkAabbPositionsKHR *boxes, uint32_t count)
{
    struct buffer buffer = buffer_create(sizeof *boxes * count, boxes);
    VkAccelerationStructureGeometryDataKHR data;
    data.aabbs = (VkAccelerationStructureGeometryAabbsDataKHR){
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
        .data.deviceAddress = buffer_device_address(&buffer),
        .stride = sizeof *boxes,
    };
    return opaque_geometry(VK_GEOMETRY_TYPE_AABBS_KHR, data, count);
}

struct ray_geometry ray_geometry_of_instances(const VkAccelerationStructureInstanceKHR *instances, uint32_t count)
{
    struct buffer buffer = buffer_create(sizeof *instances * count, instances);
    VkAccelerationStructureGeometryDataKHR data;
    data.instances = (VkAccelerationStructureGeometryInstancesDataKHR){
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
        .data.deviceAddress = buffer_device_address(&buffer),
    };
    return opaque_geometry(VK_GEOMETRY_TYPE_INSTANCES_KHR, data, count);
}

static VkAccelerationStructureBuildGeometryInfoKHR build_info(const struct acceleration *structure)
{
    bool is_top = structure->geometry.info.geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
    return (VkAccelerationStructureBuildGeometryInfoKHR){
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
        .type = is_top ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
        .flags = structure->flags,
        .dstAccelerationStructure = structure->handle,
        .geometryCount = 1,
        .pGeometries = &structure->geometry.info,
        .scratchData.deviceAddress = structure->scratch,
    };
}

/* Enough for a build and for an update. */
static VkDeviceAddress create_scratch(const VkAccelerationStructureBuildSizesInfoKHR *sizes)
{
    VkPhysicalDeviceAccelerationStructurePropertiesKHR properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_PROPERTIES_KHR};
    gpu_get_properties(&properties);
    VkDeviceSize alignment = properties.minAccelerationStructureScratchOffsetAlignment;
    VkDeviceSize size =
        sizes->buildScratchSize > sizes->updateScratchSize ? sizes->buildScratchSize : sizes->updateScratchSize;
    struct buffer scratch = buffer_create(size + alignment, NULL);
    return round_up_to(buffer_device_address(&scratch), alignment);
}

struct acceleration acceleration_create(struct ray_geometry geometry, VkBuildAccelerationStructureFlagsKHR flags)
{
    struct acceleration structure = {.flags = flags | VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR,
                                     .geometry = geometry};
    VkAccelerationStructureBuildGeometryInfoKHR build = build_info(&structure);
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    DEVICE_FUNCTION(vkGetAccelerationStructureBuildSizesKHR)(
        gpu.device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &build, &geometry.primitive_count, &sizes);
    VkAccelerationStructureCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .buffer = buffer_create(sizes.accelerationStructureSize, NULL).handle,
        .size = sizes.accelerationStructureSize,
        .type = build.type,
    };
    CHECK(DEVICE_FUNCTION(vkCreateAccelerationStructureKHR)(gpu.device, &info, NULL, &structure.handle));
    OWN(DEVICE_FUNCTION(vkDestroyAccelerationStructureKHR), structure.handle);

    VkAccelerationStructureDeviceAddressInfoKHR address = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR,
        .accelerationStructure = structure.handle,
    };
    structure.address = DEVICE_FUNCTION(vkGetAccelerationStructureDeviceAddressKHR)(gpu.device, &address);
    structure.scratch = create_scratch(&sizes);
    return structure;
}

void acceleration_record(VkCommandBuffer commands, const struct acceleration *structure,
                         VkBuildAccelerationStructureModeKHR mode)
{
    VkAccelerationStructureBuildGeometryInfoKHR build = build_info(structure);
    build.mode = mode;
    if (mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR)
        build.srcAccelerationStructure = structure->handle;
    const VkAccelerationStructureBuildRangeInfoKHR *range =
        &(VkAccelerationStructureBuildRangeInfoKHR){.primitiveCount = structure->geometry.primitive_count};
    DEVICE_FUNCTION(vkCmdBuildAccelerationStructuresKHR)(commands, 1, &build, &range);
}

struct acceleration acceleration_build(struct ray_geometry geometry, VkBuildAccelerationStructureFlagsKHR flags)
{
    struct acceleration structure = acceleration_create(geometry, flags);
    VkCommandBuffer commands = commands_begin();
    acceleration_record(commands, &structure, VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR);
    commands_run(commands);
    return structure;
}

VkAccelerationStructureInstanceKHR acceleration_instance(const struct acceleration *bottom, mat4 object_to_world)
{
    VkAccelerationStructureInstanceKHR instance = {.mask = 0xFF, .accelerationStructureReference = bottom->address};
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 4; column++)
            instance.transform.matrix[row][column] = object_to_world.columns[column][row];
    return instance;
}

struct binding acceleration_binding(const struct acceleration *top)
{
    return (struct binding){VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, .structure = top->handle};
}
