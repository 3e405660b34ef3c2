/* The ways to build an acceleration structure, and to store one. */
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>

#include "harness/errors.h"
#include "scene.h"

#define BUILD VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR

static VkAccelerationStructureBuildGeometryInfoKHR bottom_build(const struct acceleration *structure)
{
    return (VkAccelerationStructureBuildGeometryInfoKHR){
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
        .type = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
        .flags = structure->flags,
        .dstAccelerationStructure = structure->handle,
        .geometryCount = 1,
        .pGeometries = &structure->geometry.info,
        .scratchData.deviceAddress = structure->scratch,
    };
}

static void *join(void *operation)
{
    while (DEVICE_FUNCTION(vkDeferredOperationJoinKHR)(gpu.device, operation) == VK_THREAD_IDLE_KHR)
        sched_yield();
    return NULL;
}

static void finish_on_three_threads(VkDeferredOperationKHR operation)
{
    pthread_t threads[3];
    assert_int_equal(DEVICE_FUNCTION(vkGetDeferredOperationResultKHR)(gpu.device, operation), VK_NOT_READY);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, join, operation), 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        pthread_join(threads[i], NULL);
    CHECK(DEVICE_FUNCTION(vkGetDeferredOperationResultKHR)(gpu.device, operation));
}

static struct acceleration build_on_host(const struct shape *shape, VkDeferredOperationKHR operation)
{
    struct acceleration model = shape->structure;
    model.geometry.info.geometry.triangles.vertexData.hostAddress = shape->points.data;
    VkAccelerationStructureBuildGeometryInfoKHR build = bottom_build(&model);
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    DEVICE_FUNCTION(vkGetAccelerationStructureBuildSizesKHR)(gpu.device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_HOST_KHR,
                                                             &build, &shape->count, &sizes);
    struct acceleration structure = structure_like(&model, sizes.accelerationStructureSize);
    build.dstAccelerationStructure = structure.handle;
    build.scratchData.hostAddress = memset(case_memory(sizes.buildScratchSize), 0xA5, sizes.buildScratchSize);
    const VkAccelerationStructureBuildRangeInfoKHR *range =
        &(VkAccelerationStructureBuildRangeInfoKHR){.primitiveCount = shape->count};
    VkResult result = DEVICE_FUNCTION(vkBuildAccelerationStructuresKHR)(gpu.device, operation, 1, &build, &range);
    assert_int_equal(result, operation ? VK_OPERATION_DEFERRED_KHR : VK_SUCCESS);
    if (operation)
        finish_on_three_threads(operation);
    return structure;
}

TEST(queue_host_and_deferred_builds_give_the_same_bytes)
{
    need_rays();
    need_that(device_is_tuff(), "repeatable builds");
    struct shape shape = any_shape(false, true, 40000);
    structure_build(&shape.structure, BUILD);
    struct buffer expected = serialize(&shape.structure);
    VkDeferredOperationKHR operation;
    CHECK(DEVICE_FUNCTION(vkCreateDeferredOperationKHR)(gpu.device, NULL, &operation));
    OWN(DEVICE_FUNCTION(vkDestroyDeferredOperationKHR), operation);
    for (int defers = 0; defers < 2; defers++) {
        describe_round(defers ? "deferred" : "on the host");
        struct acceleration structure = build_on_host(&shape, defers ? operation : VK_NULL_HANDLE);
        struct buffer actual = serialize(&structure);
        assert_int_equal(actual.size, expected.size);
        if (memcmp(actual.data, expected.data, expected.size) != 0)
            fail_case("the bytes differ from those of the queue's build");
    }
}

TEST(an_indirect_build_reads_its_range_when_it_runs)
{
    need_rays();
    need("accelerationStructureIndirectBuild");
    struct shape shape = any_shape(false, true, 600);
    struct buffer range =
        buffer_create(sizeof(VkAccelerationStructureBuildRangeInfoKHR), &(VkAccelerationStructureBuildRangeInfoKHR){0});
    VkAccelerationStructureBuildGeometryInfoKHR build = bottom_build(&shape.structure);
    VkDeviceAddress address = buffer_device_address(&range);
    const uint32_t stride = (uint32_t)range.size, *most = &shape.structure.geometry.primitive_count;
    VkCommandBuffer commands = commands_begin();
    DEVICE_FUNCTION(vkCmdBuildAccelerationStructuresIndirectKHR)(commands, 1, &build, &address, &stride, &most);
    shape.count = ((VkAccelerationStructureBuildRangeInfoKHR *)range.data)->primitiveCount = 333;
    commands_run(commands);
    struct scene scene = scene_of(&shape);
    check_any_rays(&scene);
}

/* Stores a value near `value` in a component of the format, and returns what the stored bits mean. */
static float store_component(VkFormat format, float value, void *vertex, uint32_t axis)
{
    switch (format) {
    case VK_FORMAT_R32G32_SFLOAT: return axis < 2 ? (((float *)vertex)[axis] = value) : 0;
    case VK_FORMAT_R16G16B16A16_SNORM:
        ((int16_t *)vertex)[axis] = (int16_t)(value * 20000);
        return (float)((int16_t *)vertex)[axis] / 32767;
    default: {
        /* A half float, with an exponent that keeps it normal. */
        int exponent;
        int significand = (int)(frexpf(fmaxf(fabsf(value), 0.001F), &exponent) * 2048);
        ((uint16_t *)vertex)[axis] = (uint16_t)((value < 0) << 15 | (exponent + 14) << 10 | (significand & 1023));
        return ldexpf((float)(value < 0 ? -significand : significand), exponent - 11);
    }
    }
}

TEST(vertex_formats_are_decoded)
{
    static const VkFormat formats[] = {VK_FORMAT_R32G32_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT,
                                       VK_FORMAT_R16G16B16A16_SNORM};
    need_rays();
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        describe_round("format %d", formats[f]);
        struct shape shape = any_shape(false, true, 100);
        struct buffer vertices = any_words(9 * shape.count);
        float *points = shape.points.data;
        for (uint32_t i = 0; i < 9 * shape.count; i++)
            points[i] = store_component(formats[f], points[i], (uint32_t *)vertices.data + i / 3 * 3, i % 3);
        struct ray_geometry geometry = shape.structure.geometry;
        geometry.info.geometry.triangles.vertexFormat = formats[f];
        geometry.info.geometry.triangles.vertexData.deviceAddress = buffer_device_address(&vertices);
        shape.structure = acceleration_build(geometry, shape.structure.flags);
        struct scene scene = scene_of(&shape);

        /* Each ray passes through the middle of a triangle, so it hits that or one in front of it. */
        struct ray rays[100];
        for (uint32_t i = 0; i < shape.count; i++) {
            const float *p = points + 9 * i;
            rays[i] = ray_along_z((p[0] + p[3] + p[6]) / 3, (p[1] + p[4] + p[7]) / 3, -2, 0);
        }
        const struct answer *answers = search(&scene, rays, shape.count);
        for (uint32_t i = 0; i < shape.count; i++) {
            assert_true(answers[i].is_hit == 1 && answers[i].primitive < shape.count);
            for (int j = 0; j < 9; j++)
                assert_true(fabsf(answers[i].corners[j] - points[9 * answers[i].primitive + j]) < 1e-6F);
        }
    }
}

static bool is_compatible(const uint8_t *version)
{
    VkAccelerationStructureVersionInfoKHR info = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_VERSION_INFO_KHR, NULL,
                                                  version};
    VkAccelerationStructureCompatibilityKHR compatibility;
    DEVICE_FUNCTION(vkGetDeviceAccelerationStructureCompatibilityKHR)(gpu.device, &info, &compatibility);
    return compatibility == VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR;
}

TEST(foreign_and_damaged_data_is_refused_with_a_line)
{
    need_rays();
    need_that(device_is_tuff(), "checks of serialised data");
    struct shape shape = any_shape(false, true, 100);
    structure_build(&shape.structure, BUILD);
    struct buffer data = serialize(&shape.structure);
    uint8_t *bytes = data.data;
    assert_true(is_compatible(bytes));
    const size_t places[] = {0,
                             VK_UUID_SIZE,
                             2 * VK_UUID_SIZE - 1,
                             offsetof(struct serialized, size) + 3,
                             offsetof(struct serialized, reference_count),
                             sizeof(struct serialized),
                             sizeof(struct serialized) + 16, /* the flag after the checksum */
                             data.size / 2,
                             data.size - 1};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        describe_round("byte %zu", places[i]);
        bool is_foreign = places[i] < offsetof(struct serialized, size);
        bytes[places[i]] ^= 0x40;
        assert_int_equal(is_compatible(bytes), !is_foreign);
        catch_errors();
        shape.structure = deserialize(&shape.structure, &data);
        check_mentions(errors_caught(), is_foreign ? "another build" : "is damaged");
        bytes[places[i]] ^= 0x40;
    }
}

/* The opaque addresses of a buffer and its memory, and the device addresses of the buffer and a structure in it. */
struct addresses {
    uint64_t opaque_buffer, opaque_memory, buffer, structure;
};

static struct addresses create_and_destroy(struct addresses wanted)
{
    VkBufferOpaqueCaptureAddressCreateInfo opaque_buffer = {VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO,
                                                            NULL, wanted.opaque_buffer};
    VkBufferCreateInfo buffer_info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &opaque_buffer, VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, 65536,
        .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR};
    VkBufferDeviceAddressInfo buffer = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO};
    CHECK(vkCreateBuffer(gpu.device, &buffer_info, NULL, &buffer.buffer));
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer.buffer, &needs);
    VkMemoryOpaqueCaptureAddressAllocateInfo opaque_memory = {
        VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO, NULL, wanted.opaque_memory};
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, &opaque_memory,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                                VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size,
                                       (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    VkDeviceMemoryOpaqueCaptureAddressInfo memory = {.sType =
                                                         VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO};
    CHECK(vkAllocateMemory(gpu.device, &allocation, NULL, &memory.memory));
    CHECK(vkBindBufferMemory(gpu.device, buffer.buffer, memory.memory, 0));
    VkAccelerationStructureCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .createFlags = VK_ACCELERATION_STRUCTURE_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR,
        .buffer = buffer.buffer,
        .offset = 512,
        .size = 4096,
        .type = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
        .deviceAddress = wanted.structure,
    };
    VkAccelerationStructureDeviceAddressInfoKHR structure = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR};
    CHECK(DEVICE_FUNCTION(vkCreateAccelerationStructureKHR)(gpu.device, &info, NULL, &structure.accelerationStructure));
    struct addresses got = {
        vkGetBufferOpaqueCaptureAddress(gpu.device, &buffer),
        vkGetDeviceMemoryOpaqueCaptureAddress(gpu.device, &memory),
        vkGetBufferDeviceAddress(gpu.device, &buffer),
        DEVICE_FUNCTION(vkGetAccelerationStructureDeviceAddressKHR)(gpu.device, &structure),
    };
    DEVICE_FUNCTION(vkDestroyAccelerationStructureKHR)(gpu.device, structure.accelerationStructure, NULL);
    vkDestroyBuffer(gpu.device, buffer.buffer, NULL);
    vkFreeMemory(gpu.device, memory.memory, NULL);
    return got;
}

TEST(captured_addresses_are_replayed)
{
    need("bufferDeviceAddressCaptureReplay");
    need("accelerationStructureCaptureReplay");
    struct addresses captured[3];
    for (size_t i = 0; i < COUNT_OF(captured); i++)
        captured[i] = create_and_destroy((struct addresses){0});
    for (size_t i = COUNT_OF(captured); i--;) {
        any_words(16384); /* which takes the place that an ordinary allocation would get again */
        struct addresses replayed = create_and_destroy(captured[i]);
        assert_true(replayed.buffer && replayed.structure);
        assert_memory_equal(&replayed, &captured[i], sizeof replayed);
    }
}

TEST(a_structure_is_created_at_an_address)
{
    need_rays();
    need("deviceAddressCommands");
    struct shape shape = any_shape(false, true, 100);
    struct buffer buffer = buffer_create(1 << 20, NULL);
    VkAccelerationStructureCreateInfo2KHR info = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_2_KHR,
        .addressRange = {buffer_device_address(&buffer) + 256, buffer.size - 256},
        .addressFlags = VK_ADDRESS_COMMAND_UNKNOWN_STORAGE_BUFFER_USAGE_BIT_KHR |
                        VK_ADDRESS_COMMAND_UNKNOWN_TRANSFORM_FEEDBACK_BUFFER_USAGE_BIT_KHR,
        .type = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
    };
    CHECK(DEVICE_FUNCTION(vkCreateAccelerationStructure2KHR)(gpu.device, &info, NULL, &shape.structure.handle));
    OWN(DEVICE_FUNCTION(vkDestroyAccelerationStructureKHR), shape.structure.handle);
    VkAccelerationStructureDeviceAddressInfoKHR address = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, shape.structure.handle};
    shape.structure.address = DEVICE_FUNCTION(vkGetAccelerationStructureDeviceAddressKHR)(gpu.device, &address);
    structure_build(&shape.structure, VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR);
    struct scene scene = scene_of(&shape);
    check_any_rays(&scene);
}
