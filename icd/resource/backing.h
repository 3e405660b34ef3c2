/* The host memory behind device memory. It starts as zeros, and OVERREAD_BYTES after its end can be read. */
#pragma once

#include "os/pages.h"

struct backing {
    uint8_t *bytes;
    void *block; /* from blocks.h, or NULL */
    size_t block_size;
    struct pages mapping; /* our own mapping, or empty */
    int fd;               /* of shared memory, else -1 */
};

/* A function that returns false has left nothing to free. */
bool backing_create(struct backing *backing, uint64_t size);
bool backing_create_shared(struct backing *backing, uint64_t size);

/* Takes over the descriptor if it succeeds. */
bool backing_import_fd(struct backing *backing, int fd, uint64_t size);

/* The bytes after the end are readable unless the application has an inaccessible mapping there. */
void backing_import_pointer(struct backing *backing, void *pointer, uint64_t size);

void backing_free(struct backing *backing);
