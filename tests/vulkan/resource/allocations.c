/* Device memory that is shared, imported, zeroed, counted or mapped in the newer ways. */
#include <string.h>

#include "harness/dispatch.h"
#include "objects.h"

#define WORDS 4096
#define BYTES (WORDS * sizeof(uint32_t))

static void bind_buffer(VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset)
{
    VkResult status = VK_ERROR_UNKNOWN;
    VkBindMemoryStatus report = {VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, NULL, &status};
    VkBindBufferMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, &report, buffer, memory, offset};
    CHECK(vkBindBufferMemory2(gpu.device, 1, &info));
    assert_int_equal(status, VK_SUCCESS);
}

/* Has the device copy random words into the buffer, and returns them. */
static const uint32_t *fill_on_device(VkBuffer buffer)
{
    struct buffer words = any_words(WORDS);
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBuffer(commands, words.handle, buffer, 1, &(VkBufferCopy){.size = BYTES});
    commands_run(commands);
    return words.data;
}

static VkBuffer external_buffer_create(VkExternalMemoryHandleTypeFlagBits type, VkExternalMemoryFeatureFlags wanted,
                                       VkMemoryRequirements *requirements)
{
    VkPhysicalDeviceExternalBufferInfo query = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, NULL, 0,
                                                VK_BUFFER_USAGE_TRANSFER_DST_BIT, type};
    VkExternalBufferProperties properties = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    vkGetPhysicalDeviceExternalBufferProperties(gpu.physical_device, &query, &properties);
    assert_int_equal(properties.externalMemoryProperties.externalMemoryFeatures & wanted, wanted);
    assert_true(properties.externalMemoryProperties.compatibleHandleTypes & type);

    VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL, type};
    return unbound_buffer_create(BYTES, VK_BUFFER_USAGE_TRANSFER_DST_BIT, &external, requirements);
}

TEST(memory_imported_from_a_descriptor_is_the_exported_memory)
{
    need("VK_KHR_external_memory_fd");
    const VkExternalMemoryHandleTypeFlagBits type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    VkMemoryRequirements requirements;
    VkBuffer buffer = external_buffer_create(
        type, VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, &requirements);
    VkDeviceMemory exported = memory_create(
        requirements, &(VkExportMemoryAllocateInfo){VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, type});
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, type, -1};
    VkMemoryGetFdInfoKHR request = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, exported, type};
    CHECK(DEVICE_FUNCTION(vkGetMemoryFdKHR)(gpu.device, &request, &import.fd));
    bind_buffer(buffer, memory_create(requirements, &import), 0);
    const uint32_t *expected = fill_on_device(buffer);
    check_words(memory_map(exported), expected, WORDS);
}

TEST(the_device_writes_to_imported_host_memory)
{
    need("VK_EXT_external_memory_host");
    const VkExternalMemoryHandleTypeFlagBits type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
    VkPhysicalDeviceExternalMemoryHostPropertiesEXT host = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT};
    gpu_get_properties(&host);
    size_t alignment = host.minImportedHostPointerAlignment;
    char *block = case_memory(BYTES + 3 * alignment);
    char *pages = block + alignment - (uintptr_t)block % alignment;

    VkMemoryRequirements requirements;
    VkBuffer buffer = external_buffer_create(type, VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, &requirements);
    VkMemoryHostPointerPropertiesEXT properties = {.sType = VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
    CHECK(DEVICE_FUNCTION(vkGetMemoryHostPointerPropertiesEXT)(gpu.device, type, pages, &properties));
    requirements.memoryTypeBits &= properties.memoryTypeBits;
    requirements.size = (BYTES / alignment + 2) * alignment;
    VkImportMemoryHostPointerInfoEXT import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL, type,
                                               pages};
    bind_buffer(buffer, memory_create(requirements, &import), alignment);
    const uint32_t *expected = fill_on_device(buffer);
    check_words((uint32_t *)(pages + alignment), expected, WORDS);
}

TEST(zero_initialised_memory_holds_no_earlier_contents)
{
    need("zeroInitializeDeviceMemory");
    VkImageCreateInfo info = {.imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R32_UINT,
                              .extent = {64, WORDS / 64, 1},
                              .usage = COPY_USAGE,
                              .initialLayout = VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT};
    VkImage image = unbound_image_create(info);
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(gpu.device, image, &requirements);

    /* A block of the same size that has just been freed is the likeliest to be handed out again. */
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, requirements.size,
                                       mappable_type(requirements)};
    VkDeviceMemory dirty;
    CHECK(vkAllocateMemory(gpu.device, &allocation, NULL, &dirty));
    memset(memory_map(dirty), 0xFF, requirements.size);
    vkFreeMemory(gpu.device, dirty, NULL);

    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, NULL,
                                       VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT, 0};
    CHECK(vkBindImageMemory(gpu.device, image, memory_create(requirements, &flags), 0));
    image_change_layout(image, VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT);
    VkImageSubresourceLayers all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    check_words(image_download(image, all, info.extent, BYTES), case_memory(BYTES), WORDS);
}

TEST(dedicated_memory_with_a_priority_is_mapped_in_part)
{
    need("memoryPriority");
    need("pageableDeviceLocalMemory");
    VkMemoryRequirements requirements;
    VkBuffer buffer = unbound_buffer_create(BYTES, VK_BUFFER_USAGE_TRANSFER_DST_BIT, NULL, &requirements);
    VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, NULL, NULL, buffer};
    VkMemoryPriorityAllocateInfoEXT priority = {VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT, &dedicated, 1};
    VkDeviceMemory memory = memory_create(requirements, &priority);
    bind_buffer(buffer, memory, 0);
    const uint32_t *expected = fill_on_device(buffer);
    DEVICE_FUNCTION(vkSetDeviceMemoryPriorityEXT)(gpu.device, memory, 0);

    for (uint32_t first = 0; first < WORDS; first += WORDS / 2) {
        VkMemoryMapInfo map = {VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, NULL, 0, memory, first * sizeof(uint32_t), BYTES / 2};
        VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, memory, map.offset, map.size};
        void *words;
        CHECK(DEVICE_FUNCTION(vkMapMemory2)(gpu.device, &map, &words));
        CHECK(vkInvalidateMappedMemoryRanges(gpu.device, 1, &range));
        check_words(words, expected + first, WORDS / 2);
        CHECK(vkFlushMappedMemoryRanges(gpu.device, 1, &range));
        CHECK(DEVICE_FUNCTION(vkUnmapMemory2)(
            gpu.device, &(VkMemoryUnmapInfo){VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, NULL, 0, memory}));
    }
}

/* Of the first heap. */
static VkDeviceSize heap_usage(void)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2,
                                                    .pNext = &budget};
    vkGetPhysicalDeviceMemoryProperties2(gpu.physical_device, &properties);
    for (uint32_t heap = 0; heap < VK_MAX_MEMORY_HEAPS; heap++) {
        bool exists = heap < properties.memoryProperties.memoryHeapCount;
        assert_in_range(budget.heapBudget[heap], exists,
                        exists ? properties.memoryProperties.memoryHeaps[heap].size : 0);
    }
    return budget.heapUsage[0];
}

TEST(the_budget_fits_the_heap_and_usage_follows_allocations)
{
    need("VK_EXT_memory_budget");
    VkDeviceSize before = heap_usage();
    if (!device_is_tuff())
        skip_case("other drivers may estimate their usage");
    const VkDeviceSize size = 8 << 20;
    memory_create((VkMemoryRequirements){size, 1, UINT32_MAX}, NULL);
    assert_in_range(heap_usage() - before, size, 2 * size);
    gpu_release_objects();
    assert_int_equal(heap_usage(), before);
}

static void check_same_requirements(const VkMemoryRequirements *a, const VkMemoryRequirements *b, VkDeviceSize least)
{
    assert_true(a->size >= least);
    assert_int_equal(a->size, b->size);
    assert_int_equal(a->alignment, b->alignment);
    assert_int_equal(__builtin_popcountll(a->alignment), 1);
    assert_int_equal(a->memoryTypeBits, b->memoryTypeBits);
}

TEST(requirements_are_known_before_an_object_exists)
{
    need("maintenance4");
    VkMemoryDedicatedRequirements dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS, NULL, VK_TRUE, VK_TRUE};
    VkMemoryRequirements2 before = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    VkMemoryRequirements2 after = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .pNext = &dedicated};

    VkBufferCreateInfo buffer = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 1001, .usage = VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT};
    VkBufferMemoryRequirementsInfo2 of_buffer = {
        VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2, NULL,
        unbound_buffer_create(buffer.size, buffer.usage, NULL, &after.memoryRequirements)};
    vkGetDeviceBufferMemoryRequirements(
        gpu.device,
        &(VkDeviceBufferMemoryRequirements){VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS, NULL, &buffer},
        &before);
    vkGetBufferMemoryRequirements2(gpu.device, &of_buffer, &after);
    check_same_requirements(&before.memoryRequirements, &after.memoryRequirements, buffer.size);
    assert_int_equal(before.memoryRequirements.alignment % gpu.properties.limits.minUniformBufferOffsetAlignment, 0);
    assert_false(dedicated.requiresDedicatedAllocation);

    VkImageCreateInfo image = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = VK_FORMAT_R32_UINT,
                               .extent = {50, 30, 1},
                               .mipLevels = 2,
                               .arrayLayers = 3,
                               .samples = 1,
                               .usage = COPY_USAGE};
    VkImageMemoryRequirementsInfo2 of_image = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, NULL,
                                               unbound_image_create(image)};
    VkDeviceImageMemoryRequirements query = {VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, NULL, &image, 0};
    vkGetDeviceImageMemoryRequirements(gpu.device, &query, &before);
    vkGetImageMemoryRequirements2(gpu.device, &of_image, &after);
    check_same_requirements(&before.memoryRequirements, &after.memoryRequirements, (50 * 30 + 25 * 15) * 3 * 4);

    /* The image is not sparse. */
    uint32_t counts[] = {1, 1, 1};
    vkGetImageSparseMemoryRequirements(gpu.device, of_image.image, &counts[0], NULL);
    vkGetImageSparseMemoryRequirements2(
        gpu.device,
        &(VkImageSparseMemoryRequirementsInfo2){VK_STRUCTURE_TYPE_IMAGE_SPARSE_MEMORY_REQUIREMENTS_INFO_2, NULL,
                                                of_image.image},
        &counts[1], NULL);
    vkGetDeviceImageSparseMemoryRequirements(gpu.device, &query, &counts[2], NULL);
    check_words(counts, (uint32_t[3]){0}, 3);
}
