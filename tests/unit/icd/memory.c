/* Device memory: zeroed, readable beyond its end, free until touched, and shareable. */
#include <sys/mman.h>
#include <sys/resource.h>

#include "fixture.h"
#include "icd/device/capabilities.h"
#include "icd/resource/memory_heap.h"
#include "image/layout.h"
#include "os/pages.h"

static uint8_t *allocate(uint64_t size, const void *chain, VkDeviceMemory *memory)
{
    void *bytes;
    VkMemoryAllocateInfo info = {.pNext = chain, .allocationSize = size};
    assert_success(tuff_AllocateMemory(fixture.device, &info, NULL, memory));
    assert_success(tuff_MapMemory(fixture.device, *memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    return bytes;
}

static void assert_zeros_to_the_overread(const uint8_t *bytes, uint64_t size)
{
    assert_int_equal((uintptr_t)bytes % MEMORY_ALIGNMENT, 0);
    assert_int_equal(bytes[size - 1], 0);
    assert_int_equal(bytes[size + OVERREAD_BYTES - 1], 0);
}

static void every_size_can_be_overread(UNUSED void **state)
{
    for (uint64_t size = 1; size <= 1 << 24; size *= 4) {
        VkDeviceMemory memory;
        assert_zeros_to_the_overread(allocate(size, NULL, &memory), size);
        tuff_FreeMemory(fixture.device, memory, NULL);
    }
}

static void large_memory_is_not_resident_until_touched(UNUSED void **state)
{
    VkDeviceMemory memory;
    uint64_t size = memory_heap_size() / 2 / PAGE_BYTES * PAGE_BYTES;
    uint8_t *bytes = allocate(size, NULL, &memory);
    unsigned char residency;
    bytes[size - 1] = 1;
    assert_int_equal(mincore(bytes, PAGE_BYTES, &residency), 0);
    assert_int_equal(residency & 1, 0);
    tuff_FreeMemory(fixture.device, memory, NULL);
}

static void a_clear_makes_little_more_resident_than_it_writes(UNUSED void **state)
{
    enum { SIDE = 1024, LAYERS = 8, LAYER_BYTES = SIDE * SIDE * 4 };
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    info.extent = (VkExtent3D){SIDE, SIDE, 1};
    info.arrayLayers = LAYERS;
    VkImage image;
    VkDeviceMemory memory;
    const size_t size = (size_t)2 * LAYERS * LAYER_BYTES;
    uint8_t *bytes = allocate(size, NULL, &memory);
    assert_success(tuff_CreateImage(fixture.device, &info, NULL, &image));
    assert_success(tuff_BindImageMemory(fixture.device, image, memory, LAYER_BYTES / 4));
    tuff_CmdClearColorImage(fixture.commands, image, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){{1}}, 1,
                            &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 3, 1});
    run_commands();
    assert_in_range(pages_resident_bytes(bytes, size), LAYER_BYTES, LAYER_BYTES / 8 * 9);
    tuff_DestroyImage(fixture.device, image, NULL);
    tuff_FreeMemory(fixture.device, memory, NULL);
}

static void allocations_add_up_to_no_more_than_the_heap(UNUSED void **state)
{
    VkDeviceMemory rest, more;
    VkMemoryAllocateInfo one_byte = {.allocationSize = 1};
    allocate(memory_heap_size() - memory_heap_usage(), NULL, &rest);
    assert_int_equal(tuff_AllocateMemory(fixture.device, &one_byte, NULL, &more), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    tuff_FreeMemory(fixture.device, rest, NULL);
    assert_success(tuff_AllocateMemory(fixture.device, &one_byte, NULL, &more));
    tuff_FreeMemory(fixture.device, more, NULL);
}

static void the_heap_and_its_budget_keep_to_the_address_limit(UNUSED void **state)
{
    const uint64_t room = 256 << 20;
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 properties = {.pNext = &budget};
    VkDeviceMemory fitting = VK_NULL_HANDLE, excessive;
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_AS, &before), 0);
    struct rlimit tight = {pages_mapped_bytes() + room, before.rlim_max};
    assert_int_equal(setrlimit(RLIMIT_AS, &tight), 0);
    tuff_GetPhysicalDeviceMemoryProperties2(fixture.physical_device, &properties);
    uint64_t left = budget.heapBudget[0] - budget.heapUsage[0];
    VkResult within =
        tuff_AllocateMemory(fixture.device, &(VkMemoryAllocateInfo){.allocationSize = left}, NULL, &fitting);
    VkResult beyond =
        tuff_AllocateMemory(fixture.device, &(VkMemoryAllocateInfo){.allocationSize = room}, NULL, &excessive);
    assert_int_equal(setrlimit(RLIMIT_AS, &before), 0);

    tuff_FreeMemory(fixture.device, fitting, NULL);
    assert_in_range(properties.memoryProperties.memoryHeaps[0].size, budget.heapBudget[0], tight.rlim_cur);
    assert_in_range(left, room / 2, room);
    assert_success(within);
    assert_int_equal(beyond, VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_int_equal(memory_heap_usage(), budget.heapUsage[0]);
}

static void exported_memory_is_shared_with_its_import(UNUSED void **state)
{
    const VkExternalMemoryHandleTypeFlagBits type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    VkExportMemoryAllocateInfo export = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, type};
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, type, -1};
    VkDeviceMemory first, second;
    allocate(PAGE_BYTES, &export, &first)[5] = 42;
    assert_success(tuff_GetMemoryFdKHR(fixture.device, &(VkMemoryGetFdInfoKHR){.memory = first}, &import.fd));
    tuff_FreeMemory(fixture.device, first, NULL);

    VkMemoryAllocateInfo too_large = {.pNext = &import, .allocationSize = 2 * PAGE_BYTES};
    assert_int_equal(tuff_AllocateMemory(fixture.device, &too_large, NULL, &second), VK_ERROR_INVALID_EXTERNAL_HANDLE);

    const uint8_t *bytes = allocate(PAGE_BYTES, &import, &second);
    assert_int_equal(bytes[5], 42);
    assert_zeros_to_the_overread(bytes, PAGE_BYTES);
    tuff_FreeMemory(fixture.device, second, NULL);
}

static void a_host_pointer_before_a_hole_can_be_overread(UNUSED void **state)
{
    uint8_t *pages = mmap(NULL, 2 * PAGE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    munmap(pages + PAGE_BYTES, PAGE_BYTES);
    VkImportMemoryHostPointerInfoEXT import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL,
                                               VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, pages};
    VkDeviceMemory memory;
    assert_ptr_equal(allocate(PAGE_BYTES, &import, &memory), pages);
    assert_zeros_to_the_overread(pages, PAGE_BYTES);
    tuff_FreeMemory(fixture.device, memory, NULL);
    munmap(pages, PAGE_BYTES);
}

static void a_binding_beyond_the_memory_is_refused(UNUSED void **state)
{
    VkBuffer buffer = make_buffer(16);
    assert_int_equal(tuff_BindBufferMemory(fixture.device, buffer, fixture.memory, UINT64_MAX - 8),
                     VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

int run_memory_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(every_size_can_be_overread),
        API_TEST(large_memory_is_not_resident_until_touched),
        API_TEST(a_clear_makes_little_more_resident_than_it_writes),
        API_TEST(allocations_add_up_to_no_more_than_the_heap),
        API_TEST(the_heap_and_its_budget_keep_to_the_address_limit),
        API_TEST(exported_memory_is_shared_with_its_import),
        API_TEST(a_host_pointer_before_a_hole_can_be_overread),
        API_TEST(a_binding_beyond_the_memory_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
