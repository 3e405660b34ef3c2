/*
 * Imports and exports the payloads of fences and semaphores (Vulkan, "Importing Fence Payloads" and "Importing
 * Semaphore Payloads"). An opaque handle refers to a payload. A sync file is a copy of one signal.
 */
#include "icd/sync/sync_object.h"

#include "icd/debug/messenger.h"
#include "icd/device/device.h"
#include "os/file.h"

static const struct {
    const char *name;
    VkFlags opaque, sync_file; /* the handle types; 0 if there is none */
} types[] = {
    [PAYLOAD_FENCE] = {"fence", VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT, VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT},
    [PAYLOAD_BINARY_SEMAPHORE] = {"binary semaphore", VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT,
                                  VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT},
    [PAYLOAD_TIMELINE_SEMAPHORE] = {"timeline semaphore", VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT, 0},
};

static bool has_handle_type(enum payload_type type, VkFlags handle_type)
{
    return handle_type && (handle_type == types[type].opaque || handle_type == types[type].sync_file);
}

VkResult sync_object_init(struct sync_object *sync, enum payload_type type, uint64_t value, VkFlags export_types)
{
    *sync = (struct sync_object){.own.timeline.value = value, .type = type};
    if (export_types & types[type].opaque)
        sync->permanent = external_create_shared(type, value);
    else if (export_types & types[type].sync_file)
        sync->permanent = external_create_exportable(value);
    else
        return VK_SUCCESS;
    sync->was_external = true;
    if (!sync->permanent)
        return REFUSE(VK_ERROR_OUT_OF_HOST_MEMORY, "there is no memory or file descriptor for an exportable %s",
                      types[type].name);
    return VK_SUCCESS;
}

void sync_object_finish(struct sync_object *sync)
{
    sync_object_restore(sync);
    external_release(sync->permanent);
}

VkResult sync_object_import(struct sync_object *sync, VkFlags handle_type, int fd, bool is_temporary)
{
    const char *name = types[sync->type].name;
    if (!has_handle_type(sync->type, handle_type))
        return REFUSE(VK_ERROR_INVALID_EXTERNAL_HANDLE, "a %s cannot import handle type %#x", name, handle_type);
    bool is_opaque = handle_type == types[sync->type].opaque;
    struct external_payload *imported;
    VkResult result =
        is_opaque ? external_import_shared(fd, sync->type, &imported) : external_import_sync_file(fd, &imported);
    if (result == VK_ERROR_INVALID_EXTERNAL_HANDLE)
        return is_opaque ? REFUSE(result, "file descriptor %d is not of a %s that Tuff has exported", fd, name)
                         : REFUSE(result, "file descriptor %d is not a sync file", fd);
    if (result != VK_SUCCESS)
        return result;

    /* Whatever the flags say, a sync file serves only once, and no wait uses a timeline up. */
    sync->was_external = true;
    sync_object_restore(sync);
    if (!is_opaque || (is_temporary && sync->type != PAYLOAD_TIMELINE_SEMAPHORE)) {
        sync->temporary = imported;
    } else {
        external_release(sync->permanent);
        sync->permanent = imported;
    }
    return VK_SUCCESS;
}

/*
 * The export acts like a fence's reset or a semaphore's wait, although the signal may still be pending. That signal
 * belongs to the file from here on, so it keeps its payload, and the object goes on with a `fresh` one.
 */
static void unsignal(struct sync_object *sync, struct external_payload *fresh)
{
    sync_object_restore(sync);
    if (fresh) {
        external_release(sync->permanent);
        sync->permanent = fresh;
    }
    if (sync->type == PAYLOAD_FENCE)
        sync_object_payload(sync)->timeline.value = 0;
}

static VkResult export_sync_file(struct timeline_domain *domain, struct sync_object *sync, int *fd)
{
    struct timeline_point signal =
        sync_object_point(sync, sync->type == PAYLOAD_FENCE ? 1 : sync_object_payload(sync)->submitted_signals);
    struct external_payload *fresh = NULL;
    if (signal.external->kind == EXTERNAL_EXPORTABLE) {
        fresh = external_create_exportable(0);
        if (!fresh)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    } else if (signal.external->kind == EXTERNAL_SHARED) {
        /*
         * The signal may be another process's, which knows of no file. The device does not offer this mix of handle
         * types, but a program that mixes them works if the call waits. A lost device counts as signalled.
         */
        timeline_wait(domain, &signal, 1, false, UINT64_MAX);
    }

    pthread_mutex_lock(&domain->lock);
    *fd = external_export_sync_file(signal.external, signal.value);
    if (*fd >= 0)
        unsignal(sync, fresh);
    else
        external_release(fresh);
    pthread_mutex_unlock(&domain->lock);
    return *fd < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

VkResult sync_object_export(struct device *device, struct sync_object *sync, VkFlags handle_type, int *fd)
{
    const struct external_payload *external = sync_object_external(sync);
    bool is_opaque = handle_type == types[sync->type].opaque;
    if (!has_handle_type(sync->type, handle_type) || !external || (is_opaque && external->kind != EXTERNAL_SHARED))
        return REFUSE(VK_ERROR_UNKNOWN, "the %s was not created to export handle type %#x", types[sync->type].name,
                      handle_type);
    if (!is_opaque)
        return debug_deliver_and_return(export_sync_file(&device->timelines, sync, fd));
    *fd = file_duplicate(external->file);
    return *fd < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

/* Each handle type is compatible only with itself. */
void tuff_GetPhysicalDeviceExternalFenceProperties(UNUSED VkPhysicalDevice device,
                                                   const VkPhysicalDeviceExternalFenceInfo *info,
                                                   VkExternalFenceProperties *properties)
{
    bool is_offered = has_handle_type(PAYLOAD_FENCE, info->handleType);
    properties->compatibleHandleTypes = properties->exportFromImportedHandleTypes = is_offered ? info->handleType : 0;
    properties->externalFenceFeatures =
        is_offered ? VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT : 0;
}

void tuff_GetPhysicalDeviceExternalSemaphoreProperties(UNUSED VkPhysicalDevice device,
                                                       const VkPhysicalDeviceExternalSemaphoreInfo *info,
                                                       VkExternalSemaphoreProperties *properties)
{
    bool is_offered =
        has_handle_type(semaphore_type_of(FIND_IN_CHAIN(info, VkSemaphoreTypeCreateInfo)), info->handleType);
    properties->compatibleHandleTypes = properties->exportFromImportedHandleTypes = is_offered ? info->handleType : 0;
    properties->externalSemaphoreFeatures =
        is_offered ? VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT : 0;
}
