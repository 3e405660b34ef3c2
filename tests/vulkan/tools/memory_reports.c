/* VK_EXT_device_memory_report and VK_EXT_device_address_binding_report. */
#include <string.h>

#include "own_device.h"

#define EVENT(name) VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_##name##_EXT
#define BIND VK_DEVICE_ADDRESS_BINDING_TYPE_BIND_EXT
#define UNBIND VK_DEVICE_ADDRESS_BINDING_TYPE_UNBIND_EXT
#define INSTANCE_FUNCTION(name) ((PFN_##name)vkGetInstanceProcAddr(gpu.instance, #name))

enum { SIZE = 65536, MOST = 16 };

static struct listener {
    VkDeviceMemoryReportCallbackDataEXT events[MOST];
    unsigned count, checked;
} listeners[2];

static struct {
    struct binding_report {
        VkDeviceAddressBindingCallbackDataEXT range;
        VkObjectType type;
        uint64_t handle;
    } reports[MOST];
    unsigned count, checked;
} bindings;

static void note_event(const VkDeviceMemoryReportCallbackDataEXT *data, void *context)
{
    struct listener *listener = context;
    assert_true(listener->count < MOST);
    listener->events[listener->count++] = *data;
}

static void listen_to_memory(void)
{
    memset(listeners, 0, sizeof listeners);
    VkPhysicalDeviceDeviceMemoryReportFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_MEMORY_REPORT_FEATURES_EXT, NULL, true};
    const VkStructureType type = VK_STRUCTURE_TYPE_DEVICE_DEVICE_MEMORY_REPORT_CREATE_INFO_EXT;
    VkDeviceDeviceMemoryReportCreateInfoEXT second = {type, &features, 0, note_event, &listeners[1]};
    VkDeviceDeviceMemoryReportCreateInfoEXT first = {type, &second, 0, note_event, &listeners[0]};
    use_own_device(VK_EXT_DEVICE_MEMORY_REPORT_EXTENSION_NAME, &first);
}

/* Checks the next event of both listeners, and returns it. */
static VkDeviceMemoryReportCallbackDataEXT expect_event(VkDeviceMemoryReportEventTypeEXT kind, VkObjectType type,
                                                        const void *handle)
{
    VkDeviceMemoryReportCallbackDataEXT event;
    for (struct listener *listener = listeners; listener < listeners + COUNT_OF(listeners); listener++) {
        assert_true(listener->checked < listener->count);
        event = listener->events[listener->checked++];
        assert_int_equal(event.type, kind);
        assert_int_equal(event.objectType, type);
        assert_int_equal(event.objectHandle, (uintptr_t)handle);
    }
    return event;
}

/* Returns the memory's ID. */
static uint64_t expect_memory_event(VkDeviceMemoryReportEventTypeEXT kind, VkDeviceMemory memory)
{
    VkDeviceMemoryReportCallbackDataEXT event = expect_event(kind, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    assert_int_equal(event.size, SIZE);
    assert_int_equal(listeners[0].checked, listeners[0].count);
    return event.memoryObjectId;
}

static uint64_t id_of_short_import(const void *chain)
{
    VkDeviceMemory memory = allocate(SIZE, chain);
    uint64_t id = expect_memory_event(EVENT(IMPORT), memory);
    vkFreeMemory(gpu.device, memory, NULL);
    assert_int_equal(expect_memory_event(EVENT(UNIMPORT), memory), id);
    return id;
}

TEST(each_allocation_is_reported_with_an_id_of_its_own)
{
    listen_to_memory();
    uint64_t ids[2];
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        VkDeviceMemory memory = allocate(SIZE, NULL);
        ids[i] = expect_memory_event(EVENT(ALLOCATE), memory);
        vkFreeMemory(gpu.device, memory, NULL);
        assert_int_equal(expect_memory_event(EVENT(FREE), memory), ids[i]);
    }
    assert_int_not_equal(ids[0], ids[1]);

    VkMemoryAllocateInfo huge = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, UINT64_C(1) << 50, 0};
    assert_int_equal(vkAllocateMemory(gpu.device, &huge, NULL, &(VkDeviceMemory){0}), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_int_equal(expect_event(EVENT(ALLOCATION_FAILED), VK_OBJECT_TYPE_DEVICE_MEMORY, NULL).size,
                     huge.allocationSize);
}

TEST(shared_memory_has_one_id)
{
    listen_to_memory();
    const VkExternalMemoryHandleTypeFlagBits type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    uint64_t ids[2];
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        VkDeviceMemory memory =
            allocate(SIZE, &(VkExportMemoryAllocateInfo){VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, type});
        OWN(vkFreeMemory, memory);
        ids[i] = expect_memory_event(EVENT(ALLOCATE), memory);
        VkImportMemoryFdInfoKHR file = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, type, -1};
        VkMemoryGetFdInfoKHR get = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, memory, type};
        CHECK(DEVICE_FUNCTION(vkGetMemoryFdKHR)(gpu.device, &get, &file.fd));
        assert_int_equal(id_of_short_import(&file), ids[i]);
    }
    assert_int_not_equal(ids[0], ids[1]);

    uint8_t *bytes = case_memory((size_t)3 * SIZE);
    bytes += -(uintptr_t)bytes % SIZE;
    VkImportMemoryHostPointerInfoEXT pointer = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL,
                                                VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, bytes};
    uint64_t id = id_of_short_import(&pointer);
    assert_int_equal(id_of_short_import(&pointer), id);
    pointer.pHostPointer = bytes + SIZE;
    assert_int_not_equal(id_of_short_import(&pointer), id);
}

/* Makes and destroys a swapchain of two images of SIZE bytes, and returns the handles that those had. */
static void cycle_swapchain(VkImage images[2])
{
    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .minImageCount = 2,
        .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
        .imageExtent = {128, 128},
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
    };
    VkHeadlessSurfaceCreateInfoEXT headless = {.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    CHECK(INSTANCE_FUNCTION(vkCreateHeadlessSurfaceEXT)(gpu.instance, &headless, NULL, &info.surface));
    VkSwapchainKHR swapchain;
    CHECK(vkCreateSwapchainKHR(gpu.device, &info, NULL, &swapchain));
    CHECK(vkGetSwapchainImagesKHR(gpu.device, swapchain, &(uint32_t){2}, images));
    vkDestroySwapchainKHR(gpu.device, swapchain, NULL);
    vkDestroySurfaceKHR(gpu.instance, info.surface, NULL);
}

TEST(the_memory_of_swapchain_images_is_reported)
{
    listen_to_memory();
    VkImage images[2];
    cycle_swapchain(images);
    for (unsigned i = 0; i < 4; i++)
        assert_true(expect_event(i < 2 ? EVENT(ALLOCATE) : EVENT(FREE), VK_OBJECT_TYPE_IMAGE, images[i % 2]).size >=
                    SIZE);
    assert_int_equal(listeners[0].count, 4);
}

static VkBool32 note_binding(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                             const VkDebugUtilsMessengerCallbackDataEXT *data, void *context)
{
    (void)severity, (void)types, (void)context;
    const VkDeviceAddressBindingCallbackDataEXT *range = data->pNext;
    assert_int_equal(range->sType, VK_STRUCTURE_TYPE_DEVICE_ADDRESS_BINDING_CALLBACK_DATA_EXT);
    assert_true(bindings.count < MOST && data->objectCount == 1);
    bindings.reports[bindings.count++] =
        (struct binding_report){*range, data->pObjects->objectType, data->pObjects->objectHandle};
    return false;
}

static void destroy_messenger(VkDevice device, void *messenger, const VkAllocationCallbacks *allocator)
{
    (void)device;
    INSTANCE_FUNCTION(vkDestroyDebugUtilsMessengerEXT)(gpu.instance, messenger, allocator);
}

static void listen_to_addresses(bool is_enabled)
{
    memset(&bindings, 0, sizeof bindings);
    VkPhysicalDeviceAddressBindingReportFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ADDRESS_BINDING_REPORT_FEATURES_EXT, NULL, is_enabled};
    use_own_device(VK_EXT_DEVICE_ADDRESS_BINDING_REPORT_EXTENSION_NAME, &features);
    VkDebugUtilsMessengerCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_DEVICE_ADDRESS_BINDING_BIT_EXT,
        .pfnUserCallback = note_binding,
    };
    VkDebugUtilsMessengerEXT messenger;
    CHECK(INSTANCE_FUNCTION(vkCreateDebugUtilsMessengerEXT)(gpu.instance, &info, NULL, &messenger));
    gpu_own(destroy_messenger, messenger);
}

static VkDeviceAddressBindingCallbackDataEXT expect_binding(VkDeviceAddressBindingTypeEXT kind, VkObjectType type,
                                                            const void *handle)
{
    assert_true(bindings.checked < bindings.count);
    struct binding_report report = bindings.reports[bindings.checked++];
    assert_int_equal(report.range.bindingType, kind);
    assert_int_equal(report.type, type);
    assert_int_equal(report.handle, (uintptr_t)handle);
    return report.range;
}

static void check_range(VkDeviceAddressBindingCallbackDataEXT range, VkDeviceAddress start, VkDeviceSize size,
                        bool is_in_creation)
{
    assert_int_equal(range.baseAddress, start);
    assert_int_equal(range.size, size);
    assert_int_equal(range.flags, is_in_creation ? VK_DEVICE_ADDRESS_BINDING_INTERNAL_OBJECT_BIT_EXT : 0);
}

TEST(the_addresses_of_memory_and_buffers_are_reported)
{
    listen_to_addresses(true);
    VkDeviceMemory memory = allocate(SIZE, NULL);
    VkBuffer buffer = bare_buffer(1000, 0);
    CHECK(vkBindBufferMemory(gpu.device, buffer, memory, 512));
    VkBuffer sparse = bare_buffer(SIZE, VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
    VkDeviceAddress address = address_of(buffer), sparse_address = address_of(sparse);
    vkDestroyBuffer(gpu.device, bare_buffer(SIZE, 0), NULL);
    vkFreeMemory(gpu.device, memory, NULL);
    vkDestroyBuffer(gpu.device, buffer, NULL);
    vkDestroyBuffer(gpu.device, sparse, NULL);

    for (VkDeviceAddressBindingTypeEXT kind = BIND; kind <= UNBIND; kind++) {
        check_range(expect_binding(kind, VK_OBJECT_TYPE_DEVICE_MEMORY, memory), address - 512, SIZE, kind == BIND);
        check_range(expect_binding(kind, VK_OBJECT_TYPE_BUFFER, buffer), address, 1000, false);
        check_range(expect_binding(kind, VK_OBJECT_TYPE_BUFFER, sparse), sparse_address, SIZE, kind == BIND);
    }
    assert_int_equal(bindings.count, bindings.checked);
}

TEST(the_addresses_of_images_are_reported)
{
    listen_to_addresses(true);
    VkDeviceMemory memory = allocate(SIZE, NULL);
    OWN(vkFreeMemory, memory);
    VkDeviceAddress start = expect_binding(BIND, VK_OBJECT_TYPE_DEVICE_MEMORY, memory).baseAddress;
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R8_UNORM,
                              .extent = {20, 20, 1},
                              .mipLevels = 3,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
    VkImage image;
    VkMemoryRequirements needs;
    CHECK(vkCreateImage(gpu.device, &info, NULL, &image));
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    CHECK(vkBindImageMemory(gpu.device, image, memory, 4096));
    vkDestroyImage(gpu.device, image, NULL);
    check_range(expect_binding(BIND, VK_OBJECT_TYPE_IMAGE, image), start + 4096, needs.size, false);
    check_range(expect_binding(UNBIND, VK_OBJECT_TYPE_IMAGE, image), start + 4096, needs.size, false);

    VkImage images[2];
    cycle_swapchain(images);
    for (unsigned i = 0; i < 4; i++)
        assert_true(expect_binding(i < 2 ? BIND : UNBIND, VK_OBJECT_TYPE_IMAGE, images[i % 2]).size >= SIZE);
    assert_int_equal(bindings.count, bindings.checked);
}

TEST(no_address_is_reported_without_the_feature)
{
    listen_to_addresses(false);
    vkFreeMemory(gpu.device, allocate(SIZE, NULL), NULL);
    assert_int_equal(bindings.count, 0);
}
