/*
 * The state of a fence or a semaphore, which Vulkan calls its payload. An ordinary one is part of its object. One that
 * is imported or can be exported is external: it counts references, because a submission may still need it after the
 * object has taken another.
 */
#pragma once

#include "exec/timeline.h"

enum payload_type { PAYLOAD_FENCE, PAYLOAD_BINARY_SEMAPHORE, PAYLOAD_TIMELINE_SEMAPHORE };

struct payload {
    struct timeline timeline;
    _Atomic uint64_t submitted_signals; /* of a binary semaphore: the value that its latest signal will set */
};

enum external_kind {
    EXTERNAL_SHARED,        /* it lies in a file that every importer maps; that file is the opaque handle */
    EXTERNAL_IMPORTED_FILE, /* its value goes from 0 to 1 when a sync file is signalled */
    EXTERNAL_EXPORTABLE,    /* it is this device's alone, and may have a sync file to signal */
};

struct external_payload {
    struct payload *payload; /* `own`, or in the shared file */
    struct payload own;
    enum external_kind kind;
    int file;            /* or -1; if the payload is exportable, the domain's lock guards this and the next */
    uint64_t file_value; /* the value at which an exported sync file is signalled */
    atomic_uint references;
};

/* These two give a payload with one reference, or NULL when out of memory or descriptors. */
struct external_payload *external_create_shared(enum payload_type type, uint64_t value);
struct external_payload *external_create_exportable(uint64_t value);

/* On success the payload owns the file. A sync file of -1 is one that is signalled. */
VkResult external_import_shared(int file, enum payload_type type, struct external_payload **imported);
VkResult external_import_sync_file(int file, struct external_payload **imported);

/*
 * Returns a new file that is signalled once the payload has this value, or -1. The caller holds the domain's lock. An
 * exportable payload can give one such file, and a shared one only if it has the value already.
 */
int external_export_sync_file(struct external_payload *external, uint64_t value);

void external_retain(struct external_payload *external);
void external_release(struct external_payload *external);

/* Whether a signal can come from outside the device, and so without a broadcast of the domain's condition. */
static inline bool external_is_remote(const struct external_payload *external)
{
    return external && external->kind != EXTERNAL_EXPORTABLE;
}

/* Stores the value and tells those outside the device. The caller holds the domain's lock. */
void external_signal(struct external_payload *external, uint64_t value);

bool external_has_reached(struct external_payload *external, uint64_t value);

/* Sleeps until a remote payload has the value, for at most this long. It may return early. */
void external_sleep(struct external_payload *external, uint64_t value, uint64_t nanoseconds);

static inline void timeline_points_retain(const struct timeline_point *points, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (UNLIKELY(points[i].external))
            external_retain(points[i].external);
}

static inline void timeline_points_release(const struct timeline_point *points, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (UNLIKELY(points[i].external))
            external_release(points[i].external);
}
