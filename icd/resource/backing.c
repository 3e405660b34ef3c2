#include "icd/resource/backing.h"

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "icd/device/capabilities.h"
#include "image/layout.h"
#include "util/blocks.h"

_Static_assert(MEMORY_ALIGNMENT <= BLOCK_ALIGNMENT && OVERREAD_BYTES <= BLOCK_ALIGNMENT,
               "blocks serve as device memory");

static uint8_t *align_pointer(void *pointer, size_t alignment)
{
    return (uint8_t *)pointer + (align_up((uintptr_t)pointer, alignment) - (uintptr_t)pointer);
}

static bool map_zeros(struct backing *backing, uint64_t size)
{
    size_t padded = align_up(size + OVERREAD_BYTES, PAGE_BYTES);
    void *mapping = mmap(NULL, padded, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED)
        return false;
    *backing = (struct backing){.bytes = mapping, .mapping = mapping, .mapping_size = padded, .fd = -1};
    return true;
}

bool backing_create(struct backing *backing, uint64_t size)
{
    uint8_t *block = block_take_zeroed(size);
    *backing = (struct backing){.bytes = block, .block = block, .block_size = size, .fd = -1};
    return block;
}

bool backing_import_fd(struct backing *backing, int fd, uint64_t size)
{
    /* An access beyond the end of the file would raise SIGBUS. */
    struct stat status;
    if (fstat(fd, &status) != 0 || (uint64_t)status.st_size < size || !map_zeros(backing, size))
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
    if (backing->block)
        block_give_back(backing->block, backing->block_size);
    if (backing->mapping)
        munmap(backing->mapping, backing->mapping_size);
    if (backing->fd >= 0)
        close(backing->fd);
    *backing = (struct backing){.fd = -1};
}
