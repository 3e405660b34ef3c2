/* What fences and semaphores share: which payload is theirs, and its import and export by file descriptor. */
#pragma once

#include "exec/payload.h"
#include "icd/device/object.h"

struct device;

/* The temporary payload hides the permanent one, and that hides the object's own. */
struct sync_object {
    struct payload own;
    enum payload_type type;
    bool was_external;                              /* it has, or has had, an external payload */
    struct external_payload *permanent, *temporary; /* optional */
};

/* `info` is optional. */
static inline enum payload_type semaphore_type_of(const VkSemaphoreTypeCreateInfo *info)
{
    return info && info->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE ? PAYLOAD_TIMELINE_SEMAPHORE
                                                                     : PAYLOAD_BINARY_SEMAPHORE;
}

/*
 * `export_types` are the handle types of the create info. Here and below, a handle type is a fence's or a semaphore's,
 * as the object is. Returns VK_SUCCESS or VK_ERROR_OUT_OF_HOST_MEMORY.
 */
VkResult sync_object_init(struct sync_object *sync, enum payload_type type, uint64_t value, VkFlags export_types);
void sync_object_finish(struct sync_object *sync);

static inline struct external_payload *sync_object_external(const struct sync_object *sync)
{
    return sync->temporary ? sync->temporary : sync->permanent;
}

static inline struct payload *sync_object_payload(struct sync_object *sync)
{
    struct external_payload *external = sync_object_external(sync);
    return UNLIKELY(external) ? external->payload : &sync->own;
}

/* The point holds no reference, so it is valid only until the object's payload changes. */
static inline struct timeline_point sync_object_point(struct sync_object *sync, uint64_t value)
{
    return (struct timeline_point){&sync_object_payload(sync)->timeline, value, sync_object_external(sync)};
}

/* Drops any temporary payload. */
static inline void sync_object_restore(struct sync_object *sync)
{
    if (UNLIKELY(sync->temporary)) {
        external_release(sync->temporary);
        sync->temporary = NULL;
    }
}

VkResult sync_object_import(struct sync_object *sync, VkFlags handle_type, int fd, bool is_temporary);
VkResult sync_object_export(struct device *device, struct sync_object *sync, VkFlags handle_type, int *fd);
