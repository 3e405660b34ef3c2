/*
 * Capture and replay across processes. A case makes resources and records their opaque data, addresses and descriptors.
 * Then it starts this program again, which makes them from that data and runs a shader on the recorded bytes.
 */
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "descriptor_buffer/buffered_sets.h"
#include "harness/errors.h"
#include "own_device.h"

#define REPLAY_VARIABLE "IS_REPLAY_OF_TEST"
#define SPARSE_WORD 0x5BA45E00
#define PLAIN_WORD 0x91A14000

/* In the order of the shader's bindings. */
enum slot { DATA, SPARSE_BUFFER, PLAIN_IMAGE, COMPRESSED_IMAGE, SPARSE_IMAGE, SAMPLER, SLOTS };
enum { OPAQUE_BYTES = 64, STRIDE = 256, BUFFER_BYTES = 65536 };

static struct record {
    struct {
        uint64_t memory, buffer; /* opaque addresses */
        uint8_t opaque[OPAQUE_BYTES];
        VkDeviceAddress address;
        uint8_t descriptor[STRIDE];
    } slots[SLOTS], structure;
} captured, made; /* the first is all zeros in the process that captures */

static bool is_replay, uses_heaps;

/* As the shader declares it. */
static struct {
    VkDeviceAddress plain, sparse;
    uint32_t results[6], word;
} *data;

static VkDescriptorType type_of(enum slot slot)
{
    return slot < PLAIN_IMAGE ? TYPE(STORAGE_BUFFER) : slot < SAMPLER ? TYPE(SAMPLED_IMAGE) : TYPE(SAMPLER);
}

static size_t heap_opaque_size(void)
{
    VkPhysicalDeviceDescriptorHeapPropertiesEXT properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT};
    gpu_get_properties(&properties);
    assert_true(properties.imageCaptureReplayOpaqueDataSize <= OPAQUE_BYTES);
    return properties.imageCaptureReplayOpaqueDataSize;
}

static VkResult try_memory(VkMemoryRequirements needs, uint64_t opaque, VkDeviceMemory *memory)
{
    VkMemoryOpaqueCaptureAddressAllocateInfo replay = {VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO,
                                                       NULL, opaque};
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, &replay,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                                VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size,
                                 (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    VkResult result = vkAllocateMemory(gpu.device, &info, NULL, memory);
    if (result == VK_SUCCESS)
        OWN(vkFreeMemory, *memory);
    return result;
}

static VkDeviceMemory make_memory(enum slot slot, VkMemoryRequirements needs)
{
    VkDeviceMemoryOpaqueCaptureAddressInfo info = {.sType =
                                                       VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO};
    CHECK(try_memory(needs, captured.slots[slot].memory, &info.memory));
    made.slots[slot].memory = vkGetDeviceMemoryOpaqueCaptureAddress(gpu.device, &info);
    return info.memory;
}

static void bind_sparse(VkBuffer buffer, VkImage image, VkDeviceMemory memory, VkDeviceSize size)
{
    VkSparseMemoryBind bind = {.size = size, .memory = memory};
    VkBindSparseInfo info = {
        .sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
        .bufferBindCount = buffer != VK_NULL_HANDLE,
        .pBufferBinds = &(VkSparseBufferMemoryBindInfo){buffer, 1, &bind},
        .imageOpaqueBindCount = image != VK_NULL_HANDLE,
        .pImageOpaqueBinds = &(VkSparseImageOpaqueMemoryBindInfo){image, 1, &bind},
    };
    CHECK(vkQueueBindSparse(gpu.queue, 1, &info, VK_NULL_HANDLE));
    CHECK(vkQueueWaitIdle(gpu.queue));
}

/* With heaps a buffer is replayed by its opaque address, and with descriptor buffers by its opaque data. */
static VkBuffer create_buffer(enum slot slot)
{
    VkBufferOpaqueCaptureAddressCreateInfo address = {VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO, NULL,
                                                      captured.slots[slot].buffer};
    VkOpaqueCaptureDescriptorDataCreateInfoEXT opaque = {
        VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT, NULL, captured.slots[slot].opaque};
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .flags = uses_heaps ? VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT
                            : VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
        .size = BUFFER_BYTES,
        .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
                 VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR,
    };
    if (is_replay)
        info.pNext = uses_heaps ? (void *)&address : &opaque;
    if (slot == SPARSE_BUFFER)
        info.flags |= VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
    VkBuffer buffer;
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    OWN(vkDestroyBuffer, buffer);
    return buffer;
}

static void write_to_heap(enum slot slot, VkResourceDescriptorDataEXT resource)
{
    VkResourceDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, NULL, type_of(slot), resource};
    VkHostAddressRangeEXT target = {made.slots[slot].descriptor, STRIDE};
    CHECK(DEVICE_FUNCTION(vkWriteResourceDescriptorsEXT)(gpu.device, 1, &info, &target));
}

static void make_buffer(enum slot slot)
{
    VkBuffer buffer = create_buffer(slot);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    VkDeviceMemory memory = make_memory(slot, needs);
    void *mapped;
    CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    if (slot == SPARSE_BUFFER) {
        bind_sparse(buffer, VK_NULL_HANDLE, memory, needs.size);
        *(uint32_t *)mapped = SPARSE_WORD;
    } else {
        CHECK(vkBindBufferMemory(gpu.device, buffer, memory, 0));
        data = mapped;
    }
    made.slots[slot].address = address_of(buffer);
    if (uses_heaps) {
        VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer};
        made.slots[slot].buffer = vkGetBufferOpaqueCaptureAddress(gpu.device, &info);
        VkDeviceAddressRangeEXT range = {address_of(buffer), BUFFER_BYTES};
        write_to_heap(slot, (VkResourceDescriptorDataEXT){.pAddressRange = &range});
    } else {
        VkBufferCaptureDescriptorDataInfoEXT info = {VK_STRUCTURE_TYPE_BUFFER_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, NULL,
                                                     buffer};
        CHECK(DEVICE_FUNCTION(vkGetBufferOpaqueCaptureDescriptorDataEXT)(gpu.device, &info, made.slots[slot].opaque));
        get_descriptor(describe_buffer(type_of(slot), &(struct buffer){buffer, BUFFER_BYTES, NULL}),
                       made.slots[slot].descriptor);
    }
}

static VkFormat format_of(enum slot slot)
{
    return slot == COMPRESSED_IMAGE ? VK_FORMAT_BC1_RGB_UNORM_BLOCK : VK_FORMAT_R8G8B8A8_UNORM;
}

/* `opaque` is NULL in a capture. */
static VkResult try_image(enum slot slot, const void *opaque, size_t size, VkImage *image)
{
    VkOpaqueCaptureDescriptorDataCreateInfoEXT for_buffers = {
        VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT, NULL, opaque};
    VkOpaqueCaptureDataCreateInfoEXT for_heaps = {VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DATA_CREATE_INFO_EXT, NULL,
                                                  &(VkHostAddressRangeConstEXT){opaque, size}};
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = VK_IMAGE_CREATE_DESCRIPTOR_HEAP_CAPTURE_REPLAY_BIT_EXT,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format_of(slot),
        .extent = {8, 8, 1},
        .mipLevels = 2,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    if (opaque)
        info.pNext = uses_heaps ? (void *)&for_heaps : &for_buffers;
    if (slot == SPARSE_IMAGE)
        info.flags |= VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
    VkResult result = vkCreateImage(gpu.device, &info, NULL, image);
    if (result == VK_SUCCESS)
        OWN(vkDestroyImage, *image);
    return result;
}

/* Level 1 gets the colour 0x11111111 times the slot or, in BC1, green. */
static void fill_image(enum slot slot, VkImage image, const VkImageSubresourceRange *levels)
{
    uint32_t words[16] = {0x07E0};
    for (size_t i = 0; slot != COMPRESSED_IMAGE && i < COUNT_OF(words); i++)
        words[i] = 0x11111111U * slot;
    struct buffer source = buffer_create(sizeof words, words);
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, .dstAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                    .newLayout = VK_IMAGE_LAYOUT_GENERAL, .image = image, .subresourceRange = *levels};
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 0, 1}, .imageExtent = {4, 4, 1}};
    VkCommandBuffer commands = commands_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    vkCmdCopyBufferToImage(commands, source.handle, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    commands_run(commands);
}

static void make_image(enum slot slot)
{
    VkImage image;
    CHECK(try_image(slot, is_replay ? captured.slots[slot].opaque : NULL, heap_opaque_size(), &image));
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    if (slot == SPARSE_IMAGE)
        bind_sparse(VK_NULL_HANDLE, image, make_memory(slot, needs), needs.size);
    else
        CHECK(vkBindImageMemory(gpu.device, image, make_memory(slot, needs), 0));
    VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format_of(slot),
                                  .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 2, 0, 1}};
    fill_image(slot, image, &view.subresourceRange);
    if (uses_heaps) {
        VkHostAddressRangeEXT opaque = {made.slots[slot].opaque, heap_opaque_size()};
        CHECK(DEVICE_FUNCTION(vkGetImageOpaqueCaptureDataEXT)(gpu.device, 1, &image, &opaque));
        VkImageDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, NULL, &view,
                                         VK_IMAGE_LAYOUT_GENERAL};
        write_to_heap(slot, (VkResourceDescriptorDataEXT){.pImage = &info});
    } else {
        VkImageCaptureDescriptorDataInfoEXT info = {VK_STRUCTURE_TYPE_IMAGE_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, NULL,
                                                    image};
        CHECK(DEVICE_FUNCTION(vkGetImageOpaqueCaptureDescriptorDataEXT)(gpu.device, &info, made.slots[slot].opaque));
        view.flags = VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT;
        VkImageView handle;
        CHECK(vkCreateImageView(gpu.device, &view, NULL, &handle));
        OWN(vkDestroyImageView, handle);
        get_descriptor(describe_image(type_of(slot), handle, VK_NULL_HANDLE), made.slots[slot].descriptor);
    }
}

static void make_sampler(enum slot slot)
{
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1);
    if (uses_heaps) {
        VkHostAddressRangeEXT target = {made.slots[slot].descriptor, STRIDE};
        CHECK(DEVICE_FUNCTION(vkWriteSamplerDescriptorsEXT)(gpu.device, 1, &info, &target));
    } else {
        info.flags = VK_SAMPLER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT;
        get_descriptor(describe_sampler(sampler_create(info)), made.slots[slot].descriptor);
    }
}

static void run_with_descriptor_buffer(void)
{
    struct set layout = buffered_layout_create(&(struct buffered_layout){.bindings = {{TYPE(STORAGE_BUFFER), 1, NULL},
                                                                                      {TYPE(STORAGE_BUFFER), 1, NULL},
                                                                                      {TYPE(SAMPLED_IMAGE), 3, NULL},
                                                                                      {TYPE(SAMPLER), 1, NULL}}});
    struct buffered_set set = buffered_set_create(layout, 0);
    static const struct {
        uint32_t binding, element;
    } places[SLOTS] = {{0, 0}, {1, 0}, {2, 0}, {2, 1}, {2, 2}, {3, 0}};
    for (enum slot slot = 0; slot < SLOTS; slot++) {
        size_t size = descriptor_size(type_of(slot));
        memcpy((uint8_t *)set.buffer.data + binding_offset(&set, places[slot].binding) + places[slot].element * size,
               captured.slots[slot].descriptor, size);
    }
    struct pipeline pipeline = buffered_pipeline_create("replayed.comp", 0, (const struct set *[MAX_SETS]){&layout});
    buffered_run(&pipeline, &set);
}

static VkBindHeapInfoEXT heap_of_all_slots(void)
{
    struct buffer heap = buffer_create_for((size_t)SLOTS * STRIDE, NULL, VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT);
    for (size_t slot = 0; slot < SLOTS; slot++)
        memcpy((uint8_t *)heap.data + slot * STRIDE, captured.slots[slot].descriptor, STRIDE);
    return (VkBindHeapInfoEXT){VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT, .heapRange = {address_of(heap.handle), heap.size}};
}

static void run_with_heaps(void)
{
    static const enum slot first_slots[] = {DATA, SPARSE_BUFFER, PLAIN_IMAGE, SAMPLER};
    VkDescriptorSetAndBindingMappingEXT list[COUNT_OF(first_slots)];
    for (uint32_t i = 0; i < COUNT_OF(list); i++)
        list[i] = (VkDescriptorSetAndBindingMappingEXT){
            .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
            .firstBinding = i,
            .bindingCount = 1,
            .resourceMask = VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
            .source = VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT,
            .sourceData.constantOffset = {.heapOffset = first_slots[i] * STRIDE, .heapArrayStride = STRIDE},
        };
    VkShaderDescriptorSetAndBindingMappingInfoEXT mappings = {
        VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, NULL, COUNT_OF(list), list};
    VkPipelineCreateFlags2CreateInfo flags = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, NULL,
                                              VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT};
    VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &flags,
                                        .stage = stage_of_shader(VK_SHADER_STAGE_COMPUTE_BIT, "replayed.comp", NULL)};
    info.stage.pNext = &mappings;
    VkPipeline pipeline;
    CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    OWN(vkDestroyPipeline, pipeline);

    VkBindHeapInfoEXT resources = heap_of_all_slots(), samplers = heap_of_all_slots();
    VkCommandBuffer commands = commands_begin();
    DEVICE_FUNCTION(vkCmdBindResourceHeapEXT)(commands, &resources);
    DEVICE_FUNCTION(vkCmdBindSamplerHeapEXT)(commands, &samplers);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
}

/* The replay reads the record from its standard input. */
static void replay_in_new_process(const char *case_name)
{
    int file = memfd_create("record", MFD_CLOEXEC);
    assert_int_equal(pwrite(file, &made, sizeof made, 0), sizeof made);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, file, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    char program[PATH_MAX];
    assert_non_null(realpath("/proc/self/exe", program));
    char *arguments[] = {"sh", "-c", "exec $EMULATOR \"$0\" \"$1\"", program, (char *)case_name, NULL};
    pid_t child;
    setenv(REPLAY_VARIABLE, "1", true);
    int status = posix_spawn(&child, "/bin/sh", &actions, NULL, arguments, environ);
    unsetenv(REPLAY_VARIABLE);
    posix_spawn_file_actions_destroy(&actions);
    close(file);
    assert_int_equal(status, 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void start(bool with_heaps)
{
    need_descriptor_buffers();
    need("bufferDeviceAddressCaptureReplay");
    need("sparseResidencyImage2D");
    need(with_heaps ? "descriptorHeapCaptureReplay" : "descriptorBufferCaptureReplay");
    uses_heaps = with_heaps;
    is_replay = getenv(REPLAY_VARIABLE);
    memset(&captured, 0, sizeof captured);
    memset(&made, 0, sizeof made);
}

/* The replay first allocates for itself, as a tool does, and then makes the resources in the opposite order. */
static void capture_and_replay(const char *case_name)
{
    if (is_replay) {
        assert_int_equal(read(STDIN_FILENO, &captured, sizeof captured), sizeof captured);
        CHECK(try_memory((VkMemoryRequirements){BUFFER_BYTES, 1, 1}, 0, &(VkDeviceMemory){0}));
    }
    for (unsigned i = 0; i < SLOTS; i++) {
        enum slot slot = is_replay ? SLOTS - 1 - i : i;
        (slot < PLAIN_IMAGE ? make_buffer : slot < SAMPLER ? make_image : make_sampler)(slot);
    }
    if (!is_replay) {
        replay_in_new_process(case_name);
        return;
    }
    assert_memory_equal(&made, &captured, sizeof made);
    data->plain = captured.slots[DATA].address + offsetof(__typeof__(*data), word);
    data->sparse = captured.slots[SPARSE_BUFFER].address;
    data->word = PLAIN_WORD;
    (uses_heaps ? run_with_heaps : run_with_descriptor_buffer)();
    const uint32_t expected[] = {0x22222222, 0xFF00FF00, 0x44444444, SPARSE_WORD, PLAIN_WORD, SPARSE_WORD};
    check_words(data->results, expected, COUNT_OF(expected));
}

TEST(another_process_replays_addresses_and_a_descriptor_buffer)
{
    start(false);
    capture_and_replay(__func__);
}

TEST(another_process_replays_addresses_and_heaps)
{
    start(true);
    capture_and_replay(__func__);
}

/* Makes a structure at offset 256 of the DATA buffer. */
static void make_structure(void)
{
    VkBuffer buffer = create_buffer(DATA);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    CHECK(vkBindBufferMemory(gpu.device, buffer, make_memory(DATA, needs), 0));
    VkOpaqueCaptureDescriptorDataCreateInfoEXT opaque = {
        VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT, NULL, captured.structure.opaque};
    VkAccelerationStructureCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .pNext = is_replay ? &opaque : NULL,
        .createFlags = VK_ACCELERATION_STRUCTURE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
        .buffer = buffer,
        .offset = 256,
        .size = BUFFER_BYTES / 2,
        .type = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
    };
    VkAccelerationStructureKHR structure;
    CHECK(DEVICE_FUNCTION(vkCreateAccelerationStructureKHR)(gpu.device, &info, NULL, &structure));
    OWN(DEVICE_FUNCTION(vkDestroyAccelerationStructureKHR), structure);
    VkAccelerationStructureCaptureDescriptorDataInfoEXT get = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, .accelerationStructure = structure};
    CHECK(DEVICE_FUNCTION(vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT)(gpu.device, &get,
                                                                                    made.structure.opaque));
    VkAccelerationStructureDeviceAddressInfoKHR address = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, structure};
    made.structure.address = DEVICE_FUNCTION(vkGetAccelerationStructureDeviceAddressKHR)(gpu.device, &address);
    made.slots[DATA].address = address_of(buffer);
}

/* On Tuff a device address is one of the process, so the test can see that both lead to the same bytes. */
TEST(another_process_replays_a_structure_with_or_without_its_memory)
{
    start(false);
    need_that(device_is_tuff(), "structures that are replayed without their memory");
    if (!is_replay) {
        make_structure();
        replay_in_new_process(__func__);
        return;
    }
    assert_int_equal(read(STDIN_FILENO, &captured, sizeof captured), sizeof captured);
    make_structure();
    assert_memory_equal(&made, &captured, sizeof made);
    gpu_release_objects();

    captured.slots[DATA].memory = 0;
    make_structure();
    assert_int_not_equal(made.slots[DATA].address, captured.slots[DATA].address);
    assert_int_equal(made.structure.address, captured.structure.address);
    volatile uint8_t *in_buffer, *in_structure;
    memcpy((void *)&in_buffer, &made.slots[DATA].address, sizeof in_buffer);
    memcpy((void *)&in_structure, &made.structure.address, sizeof in_structure);
    in_buffer[256 + BUFFER_BYTES / 2 - 1] = 77;
    assert_int_equal(in_structure[BUFFER_BYTES / 2 - 1], 77);
}

TEST(addresses_that_are_taken_and_broken_data_are_refused)
{
    start(true);
    make_image(PLAIN_IMAGE);
    uint8_t garbage[OPAQUE_BYTES];
    memset(garbage, 0x77, sizeof garbage);
    VkImage image = image_create((struct image){VK_FORMAT_R8_UNORM, 4, 4, .usage = VK_IMAGE_USAGE_SAMPLED_BIT}).handle;
    catch_errors();
    VkResult of_plain_image = DEVICE_FUNCTION(vkGetImageOpaqueCaptureDataEXT)(
        gpu.device, 1, &image, &(VkHostAddressRangeEXT){made.slots[DATA].opaque, heap_opaque_size()});
    VkResult results[] = {
        try_memory((VkMemoryRequirements){1, 1, 1}, made.slots[PLAIN_IMAGE].memory, &(VkDeviceMemory){0}),
        try_image(PLAIN_IMAGE, made.slots[PLAIN_IMAGE].opaque, heap_opaque_size(), &image),
        try_image(PLAIN_IMAGE, garbage, heap_opaque_size(), &image),
        try_image(PLAIN_IMAGE, garbage, 1, &image),
    };
    const char *errors = errors_caught();
    check_mentions(errors, "is not free");
    check_mentions(errors, "not created for capture and replay");
    assert_int_equal(of_plain_image, VK_ERROR_UNKNOWN);
    for (size_t i = 0; i < COUNT_OF(results); i++)
        assert_int_equal(results[i], VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
}
