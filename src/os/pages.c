#include "os/pages.h"

#include <sys/mman.h>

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
