/* Payloads that other processes and devices can reach: shared memory with a futex, and sync files. */
#include "exec/payload.h"

#include <stdlib.h>

#include "os/file.h"
#include "os/interprocess.h"
#include "os/tsan.h"

/*
 * The contents of an opaque handle. Each change is one atomic operation, and sleepers do not register, so whenever a
 * process dies, the others find a valid state.
 */
struct shared_payload {
    uint64_t tag; /* SHARED_TAG plus the payload's type */
    struct payload payload;
    _Atomic uint32_t changes; /* counts signals; a futex has only 32 bits, so it cannot be the value itself */
};

/* "TuffSyn", and a byte for the type. Another layout needs another tag. */
#define SHARED_TAG UINT64_C(0x5475666653796e00)

/* A payload has another address in each import, so ThreadSanitizer is told of this one for them all. */
static char any_payload;

static struct shared_payload *shared_of(const struct external_payload *external)
{
    assert(external->kind == EXTERNAL_SHARED);
    return CONTAINER_OF(external->payload, struct shared_payload, payload);
}

static struct external_payload *create(enum external_kind kind, int file, uint64_t value)
{
    struct external_payload *external = malloc(sizeof *external);
    if (external)
        *external = (struct external_payload){
            .payload = &external->own, .own.timeline.value = value, .kind = kind, .file = file, .references = 1};
    return external;
}

/* Takes over the mapping, even if it fails. */
static struct external_payload *create_in_mapping(int file, struct shared_payload *shared)
{
    struct external_payload *external = create(EXTERNAL_SHARED, file, 0);
    if (external)
        external->payload = &shared->payload;
    else
        shared_file_unmap(shared, sizeof *shared);
    return external;
}

struct external_payload *external_create_shared(enum payload_type type, uint64_t value)
{
    int file = shared_file_create(sizeof(struct shared_payload));
    if (file < 0)
        return NULL;
    struct shared_payload *shared = shared_file_map(file, sizeof *shared);
    if (shared)
        *shared = (struct shared_payload){.tag = SHARED_TAG + type, .payload.timeline.value = value};
    struct external_payload *external = shared ? create_in_mapping(file, shared) : NULL;
    if (!external)
        file_close(file);
    return external;
}

struct external_payload *external_create_exportable(uint64_t value)
{
    return create(EXTERNAL_EXPORTABLE, -1, value);
}

VkResult external_import_shared(int file, enum payload_type type, struct external_payload **imported)
{
    struct shared_payload *shared = shared_file_map(file, sizeof *shared);
    if (!shared)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (shared->tag != SHARED_TAG + type) {
        shared_file_unmap(shared, sizeof *shared);
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    }
    *imported = create_in_mapping(file, shared);
    if (!*imported)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    file_close_on_exec(file);
    return VK_SUCCESS;
}

/* Anything that poll() can wait for will do. A regular file is always readable, so it would order nothing. */
VkResult external_import_sync_file(int file, struct external_payload **imported)
{
    struct file_status status;
    if (file != -1 && (!file_get_status(file, &status) || status.is_regular))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    *imported = create(EXTERNAL_IMPORTED_FILE, file, file == -1);
    if (!*imported)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    (*imported)->own.submitted_signals = 1;
    if (file != -1)
        file_close_on_exec(file);
    return VK_SUCCESS;
}

int external_export_sync_file(struct external_payload *external, uint64_t value)
{
    if (external->kind == EXTERNAL_IMPORTED_FILE && external->file >= 0)
        return file_duplicate(external->file);
    if (external->kind != EXTERNAL_EXPORTABLE || external->payload->timeline.value >= value)
        return event_file_create(true);

    /* The file is there already if an earlier call could not duplicate it. */
    if (external->file < 0)
        external->file = event_file_create(false);
    external->file_value = value;
    return external->file < 0 ? -1 : file_duplicate(external->file);
}

void external_retain(struct external_payload *external)
{
    external->references++;
}

void external_release(struct external_payload *external)
{
    if (!external || --external->references)
        return;
    if (external->kind == EXTERNAL_SHARED)
        shared_file_unmap(shared_of(external), sizeof(struct shared_payload));
    if (external->file >= 0)
        file_close(external->file);
    free(external);
}

void external_signal(struct external_payload *external, uint64_t value)
{
    tsan_release(&any_payload);
    external->payload->timeline.value = value;
    if (external->kind == EXTERNAL_SHARED) {
        shared_of(external)->changes++;
        futex_wake_all(&shared_of(external)->changes);
    } else if (external->kind == EXTERNAL_EXPORTABLE && external->file >= 0 && value >= external->file_value) {
        event_file_signal(external->file);
    }
}

bool external_has_reached(struct external_payload *external, uint64_t value)
{
    struct timeline *timeline = &external->payload->timeline;
    if (external->kind == EXTERNAL_IMPORTED_FILE && !timeline->value && event_file_wait(external->file, 0))
        timeline->value = 1;
    if (timeline->value < value)
        return false;
    tsan_acquire(&any_payload);
    return true;
}

/* A signal that comes after the test of the value has also raised `changes`, so the futex does not sleep through it. */
void external_sleep(struct external_payload *external, uint64_t value, uint64_t nanoseconds)
{
    assert(external_is_remote(external));
    if (external->kind == EXTERNAL_IMPORTED_FILE) {
        event_file_wait(external->file, nanoseconds);
        return;
    }
    struct shared_payload *shared = shared_of(external);
    uint32_t changes = shared->changes;
    if (shared->payload.timeline.value < value)
        futex_sleep(&shared->changes, changes, nanoseconds);
}
