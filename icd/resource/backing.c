/* Allocates, imports and frees the host memory behind device memory. */
#include "icd/resource/backing.h"

#include "icd/device/capabilities.h"
#include "image/layout.h"
#include "os/file.h"

_Static_assert(MEMORY_ALIGNMENT <= LAZY_ALIGNMENT && OVERREAD_BYTES <= LAZY_PADDING,
               "lazy memory serves as device memory");

static uint8_t *align_pointer(void *pointer, size_t alignment)
{
    return (uint8_t *)pointer + (align_up((uintptr_t)pointer, alignment) - (uintptr_t)pointer);
}

bool backing_create(struct backing *backing, uint64_t size)
{
    struct lazy_memory own = lazy_memory_alloc(size);
    *backing = (struct backing){.bytes = own.bytes, .own = own, .fd = -1};
    return own.bytes;
}

bool backing_create_mapped(struct backing *backing, uint64_t size)
{
    struct pages mapping = {0};
    pages_reserve(&mapping, align_up(size + OVERREAD_BYTES, PAGE_BYTES));
    *backing = (struct backing){.bytes = mapping.bytes, .mapping = mapping, .fd = -1};
    return mapping.bytes;
}

bool backing_create_repeatable(struct backing *backing, uint64_t size, uint64_t address)
{
    struct pages mapping = pages_map_repeatable(address, size + OVERREAD_BYTES);
    *backing = (struct backing){.bytes = mapping.bytes, .mapping = mapping, .fd = -1};
    return mapping.bytes;
}

bool backing_import_fd(struct backing *backing, int fd, uint64_t size)
{
    /*
     * Touching a mapped page beyond the end of a file raises SIGBUS. So a file that is too short is refused, and the
     * file is mapped over the start of a larger anonymous mapping, whose tail absorbs over-reads.
     */
    struct pages mapping = {0};
    if (file_size(fd) < size || !pages_reserve(&mapping, align_up(size + OVERREAD_BYTES, PAGE_BYTES)))
        return false;
    if (!pages_share_file(&mapping, fd, size)) {
        pages_free(&mapping);
        return false;
    }
    *backing = (struct backing){.bytes = mapping.bytes, .mapping = mapping, .fd = fd};
    return true;
}

bool backing_create_shared(struct backing *backing, uint64_t size)
{
    int fd = file_create_in_memory(size);
    if (fd < 0)
        return false;
    if (backing_import_fd(backing, fd, size))
        return true;
    file_close(fd);
    return false;
}

bool backing_share(struct backing *backing, uint64_t size)
{
    backing->fd = file_create_in_memory(size);
    if (backing->fd >= 0 && pages_share_file(&backing->mapping, backing->fd, size))
        return true;
    backing_free(backing);
    return false;
}

void backing_import_pointer(struct backing *backing, void *pointer, uint64_t size)
{
    *backing = (struct backing){.bytes = pointer, .fd = -1, .is_borrowed = true};

    /*
     * Buffers are read exactly, and an image that was created for such memory asks for padding. One that was not may
     * read into the next page, so a hole there is filled with a read-only page.
     */
    backing->mapping = pages_fill_hole(align_pointer(backing->bytes + size, PAGE_BYTES), PAGE_BYTES);
}

void backing_free(struct backing *backing)
{
    lazy_memory_free(&backing->own);
    pages_free(&backing->mapping);
    if (backing->fd >= 0)
        file_close(backing->fd);
    *backing = (struct backing){.fd = -1};
}
