#include "os/pages.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

bool pages_replace(struct pages *pages, size_t size)
{
    pages_free(pages);
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (bytes == MAP_FAILED)
        return false;
    *pages = (struct pages){bytes, size};
    return true;
}

void pages_free(struct pages *pages)
{
    if (pages->bytes)
        munmap(pages->bytes, pages->size);
    *pages = (struct pages){0};
}

void pages_prefer_huge(const struct pages *pages)
{
    madvise(pages->bytes, pages->size, MADV_HUGEPAGE);
}

/* The kernel does not align a mapping, so we take a huge page more and cut off both ends. */
struct pages pages_map_huge(size_t size)
{
    struct pages wide = {0};
    if (!pages_replace(&wide, size + HUGE_PAGE_BYTES))
        return wide;
    size_t head = -(uintptr_t)wide.bytes % HUGE_PAGE_BYTES;
    if (head)
        munmap(wide.bytes, head);
    munmap(wide.bytes + head + size, HUGE_PAGE_BYTES - head);
    struct pages pages = {wide.bytes + head, size};
    pages_prefer_huge(&pages);
    return pages;
}

bool pages_share_file(const struct pages *pages, int file, size_t size)
{
    assert(size <= pages->size);
    return mmap(pages->bytes, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) != MAP_FAILED;
}

struct pages pages_fill_hole(void *address, size_t size)
{
    void *bytes = mmap(address, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    return bytes == MAP_FAILED ? (struct pages){0} : (struct pages){bytes, size};
}

struct pages pages_map_code(const void *code, size_t size)
{
    struct pages pages = {0};
    if (!pages_replace(&pages, size))
        return pages;
    memcpy(pages.bytes, code, size);
    if (mprotect(pages.bytes, size, PROT_READ | PROT_EXEC) != 0) {
        int reason = errno;
        pages_free(&pages);
        errno = reason;
    }
    return pages;
}

uint64_t pages_physical_bytes(void)
{
    return (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
}
