/*
 * The host memory behind device memory. New memory starts as zeros. Vector code reads past the end of an image, so
 * the OVERREAD_BYTES after the end are kept readable.
 */
#pragma once

#include "util/lazy_memory.h"

struct backing {
    uint8_t *bytes;
    struct lazy_memory own; /* empty unless the memory is private to the process */
    struct pages mapping;   /* our own mapping, or empty */
    int fd;                 /* the file behind shared memory, else -1 */
    bool is_borrowed;       /* the application owns the bytes, and what follows them may fault */
};

/* Allocates memory that is private to the process. Each function here that fails leaves nothing to free. */
bool backing_create(struct backing *backing, uint64_t size);

/* The same, in a mapping of its own. */
bool backing_create_mapped(struct backing *backing, uint64_t size);

/* Allocates memory whose address a replay can have again. `address` is 0 in the capture, and that address in the
 * replay. */
bool backing_create_repeatable(struct backing *backing, uint64_t size, uint64_t address);

/* Allocates memory with a file descriptor, through which another process can map it. */
bool backing_create_shared(struct backing *backing, uint64_t size);

/* Gives repeatable memory that is still untouched such a file descriptor. Frees the memory if that fails. */
bool backing_share(struct backing *backing, uint64_t size);

/*
 * Maps the first `size` bytes of a file. On success the backing owns `fd` (Vulkan, "File Descriptor External Memory").
 */
bool backing_import_fd(struct backing *backing, int fd, uint64_t size);

/*
 * Wraps memory that the application owns. The bytes after its end are readable unless the application has an
 * inaccessible mapping there.
 */
void backing_import_pointer(struct backing *backing, void *pointer, uint64_t size);

void backing_free(struct backing *backing);
