#include "backing.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capabilities.h"
#include "image/layout.h"

/* Below this, clearing a heap block costs less than a mapping's system calls and page faults. */
enum { SMALLEST_MAPPING = 64 * 1024, HUGE_PAGE_BYTES = 2 << 20 };

static uint8_t *align_pointer(void *pointer, size_t alignment)
{
    return (uint8_t *)pointer + (align_up((uintptr_t)pointer, alignment) - (uintptr_t)pointer);
}

static bool map_zeros(struct backing *backing, uint64_t size, size_t alignment)
{
    size_t mapping_size = align_up(size + OVERREAD_BYTES, PAGE_BYTES) + alignment - PAGE_BYTES;
    void *mapping =
        mmap(NULL, mapping_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED)
        return false;
    *backing = (struct backing){align_pointer(mapping, alignment), NULL, mapping, mapping_size, -1};
    return true;
}

bool backing_create(struct backing *backing, uint64_t size)
{
    if (size < SMALLEST_MAPPING) {
        void *block = calloc(1, size + MEMORY_ALIGNMENT + OVERREAD_BYTES);
        *backing = (struct backing){.heap_block = block, .fd = -1};
        backing->bytes = block ? align_pointer(block, MEMORY_ALIGNMENT) : NULL;
        return block;
    }
    if (size < HUGE_PAGE_BYTES)
        return map_zeros(backing, size, PAGE_BYTES);
    if (!map_zeros(backing, size, HUGE_PAGE_BYTES))
        return false;
    madvise(backing->bytes, size, MADV_HUGEPAGE);
    return true;
}

bool backing_import_fd(struct backing *backing, int fd, uint64_t size)
{
    /* An access beyond the end of the file would raise SIGBUS. */
    struct stat status;
    if (fstat(fd, &status) != 0 || (uint64_t)status.st_size < size || !map_zeros(backing, size, PAGE_BYTES))
        return false;
    if (mmap(backing->bytes, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd, 0) == MAP_FAILED) {
        backing_free(backing);
        return false;
    }
    backing->fd = fd;
    return true;
}

bool backing_create_shared(struct backing *backing, uint64_t size)
{
    int fd = memfd_create("tuff", MFD_CLOEXEC);
    if (fd < 0)
        return false;
    if (ftruncate(fd, (off_t)size) == 0 && backing_import_fd(backing, fd, size))
        return true;
    close(fd);
    return false;
}

void backing_import_pointer(struct backing *backing, void *pointer, uint64_t size)
{
    *backing = (struct backing){.bytes = pointer, .fd = -1};

    /* Fills the hole, if there is one, after the application's pages. */
    void *end = align_pointer(backing->bytes + size, PAGE_BYTES);
    void *page = mmap(end, PAGE_BYTES, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    if (page != MAP_FAILED) {
        backing->mapping = page;
        backing->mapping_size = PAGE_BYTES;
    }
}

void backing_free(struct backing *backing)
{
    free(backing->heap_block);
    if (backing->mapping)
        munmap(backing->mapping, backing->mapping_size);
    if (backing->fd >= 0)
        close(backing->fd);
    *backing = (struct backing){.fd = -1};
}
