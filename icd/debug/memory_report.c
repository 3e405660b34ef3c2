#include "icd/debug/memory_report.h"

#include "icd/debug/messenger.h"
#include "icd/device/device.h"
#include "icd/resource/backing.h"
#include "os/file.h"
#include "os/thread.h"

#define EVENT(name) VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_##name##_EXT

static bool is_callback_info(const VkBaseOutStructure *link)
{
    return link->sType == VK_STRUCTURE_TYPE_DEVICE_DEVICE_MEMORY_REPORT_CREATE_INFO_EXT &&
           ((const VkDeviceDeviceMemoryReportCreateInfoEXT *)link)->pfnUserCallback;
}

VkResult memory_reports_init(struct device *device, const struct instance *instance, const VkDeviceCreateInfo *info)
{
    struct memory_reports *reports = &device->reports;
    reports->instance = instance;
    uint32_t count = 0;
    for_each_in_chain(link, info)
        count += is_callback_info(link);
    if (!count)
        return VK_SUCCESS;
    reports->callbacks =
        host_alloc(&device->allocator, count * sizeof *reports->callbacks, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!reports->callbacks)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for_each_in_chain(link, info)
        if (is_callback_info(link))
            reports->callbacks[reports->callback_count++] = *(const VkDeviceDeviceMemoryReportCreateInfoEXT *)link;
    return VK_SUCCESS;
}

void memory_reports_finish(struct device *device)
{
    host_free(&device->allocator, device->reports.callbacks);
}

static void call_back(const struct memory_reports *reports, VkDeviceMemoryReportEventTypeEXT event,
                      const struct reported_memory *memory)
{
    VkDeviceMemoryReportCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_REPORT_CALLBACK_DATA_EXT,
        .type = event,
        .memoryObjectId = memory->id,
        .size = memory->size,
        .objectType = memory->type,
        .objectHandle = (uintptr_t)memory->owner,
    };
    for (uint32_t i = 0; i < reports->callback_count; i++)
        reports->callbacks[i].pfnUserCallback(&data, reports->callbacks[i].pUserData);
}

/*
 * Memory that can be shared has one ID in all devices and processes (Vulkan, VkDeviceMemoryReportCallbackDataEXT). That
 * of a file is its inode, and that of a host pointer its process and page. The two top bits keep the kinds apart.
 */
static uint64_t identify(struct memory_reports *reports, const struct backing *backing)
{
    enum { PAGE_NUMBER_BITS = 40 }; /* which leaves the 22 bits that Linux allows a process ID */
    struct file_status status;
    if (backing->fd >= 0 && file_get_status(backing->fd, &status))
        return UINT64_C(1) << 63 | status.identity;
    if (backing->is_borrowed)
        return UINT64_C(1) << 62 | (uint64_t)thread_identify().process << PAGE_NUMBER_BITS |
               (uintptr_t)backing->bytes / SMALL_PAGE_BYTES;
    return ++reports->last_private_id;
}

void report_memory_created(struct device *device, struct reported_memory *memory, const struct backing *backing)
{
    if (!device->reports.callback_count)
        return;
    memory->id = identify(&device->reports, backing);
    call_back(&device->reports, memory->is_imported ? EVENT(IMPORT) : EVENT(ALLOCATE), memory);
}

void report_memory_destroyed(struct device *device, const struct reported_memory *memory)
{
    call_back(&device->reports, memory->is_imported ? EVENT(UNIMPORT) : EVENT(FREE), memory);
}

void report_memory_failed(struct device *device, VkObjectType type, uint64_t size)
{
    call_back(&device->reports, EVENT(ALLOCATION_FAILED), &(struct reported_memory){.type = type, .size = size});
}

void report_addresses(struct device *device, enum address_event event, VkObjectType type, const struct object *object,
                      const void *start, uint64_t size)
{
    if (!device->features.reportAddressBinding || !start)
        return;
    bool is_bound = event != ADDRESSES_UNBOUND;
    VkDeviceAddressBindingCallbackDataEXT binding = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_ADDRESS_BINDING_CALLBACK_DATA_EXT,
        .flags = event == ADDRESSES_CREATED ? VK_DEVICE_ADDRESS_BINDING_INTERNAL_OBJECT_BIT_EXT : 0,
        .baseAddress = (uintptr_t)start,
        .size = size,
        .bindingType = is_bound ? VK_DEVICE_ADDRESS_BINDING_TYPE_BIND_EXT : VK_DEVICE_ADDRESS_BINDING_TYPE_UNBIND_EXT,
    };
    VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, type,
                                          (uintptr_t)object, object_name(object, NULL)};
    VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pNext = &binding,
        .pMessageIdName = "tuff",
        .pMessage = is_bound ? "addresses are bound" : "addresses are unbound",
        .objectCount = 1,
        .pObjects = &name,
    };
    debug_call_messengers(device->reports.instance, VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
                          VK_DEBUG_UTILS_MESSAGE_TYPE_DEVICE_ADDRESS_BINDING_BIT_EXT, &data);
}
