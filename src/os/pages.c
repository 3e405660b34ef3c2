#include "os/pages.h"
#include "os/cpu.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

size_t pages_page_bytes(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

bool pages_replace(struct pages *pages, size_t size)
{
    pages_free(pages);
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (bytes == MAP_FAILED)
        return false;

    /* Many systems give huge pages unasked, and one touched byte would then cost 2 MiB. */
    madvise(bytes, size, MADV_NOHUGEPAGE);
    *pages = (struct pages){bytes, size};
    return true;
}

static struct pages map_at(uint64_t address, size_t size, int flags)
{
    uint8_t *bytes = mmap(host_address(address), size, PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
    return bytes == MAP_FAILED ? (struct pages){0} : (struct pages){bytes, size};
}

/*
 * The kernel puts a program and its mappings near the ends of the address space, so ours go in the middle. Each process
 * starts at another place in 16 TiB there, so that what a replay maps for itself is not where its capture must go.
 */
static uint64_t take_repeatable_addresses(size_t size)
{
    static _Atomic uint64_t next;
    uint64_t scrambled_time = cpu_nanoseconds() * UINT64_C(0x9E3779B97F4A7C15);
    uint64_t start = UINT64_C(0x300000000000) + align_up(scrambled_time >> 20, HUGE_PAGE_BYTES);
    atomic_compare_exchange_strong(&next, &(uint64_t){0}, start);

    /* No address is reused, because a replay may free its memory later than the capture did. */
    return atomic_fetch_add(&next, size);
}

struct pages pages_map_repeatable(uint64_t address, size_t size)
{
    size = align_up(size, pages_page_bytes());
    if (!address)
        return map_at(take_repeatable_addresses(size), size, 0);
    struct pages pages = map_at(address, size, MAP_FIXED_NOREPLACE);
    if ((uintptr_t)pages.bytes != address)
        pages_free(&pages);
    return pages;
}

void pages_free(struct pages *pages)
{
    if (pages->bytes)
        munmap(pages->bytes, pages->size);
    *pages = (struct pages){0};
}

void pages_ask_for_huge(void *start, size_t size)
{
    madvise(start, size, MADV_HUGEPAGE);
}

struct pages pages_within(uint8_t *bytes, size_t size)
{
    size_t page = pages_page_bytes();
    size_t head = MIN(-(uintptr_t)bytes % page, size);
    return (struct pages){bytes + head, (size - head) / page * page};
}

void pages_discard(const struct pages *pages)
{
    if (pages->size)
        madvise(pages->bytes, pages->size, MADV_DONTNEED);
}

void pages_prefer_huge(const struct pages *pages)
{
    if (pages->size > HUGE_PAGE_BYTES)
        pages_ask_for_huge(pages->bytes + HUGE_PAGE_BYTES, pages->size - HUGE_PAGE_BYTES);
}

void pages_collapse(void *huge_page)
{
    pages_ask_for_huge(huge_page, HUGE_PAGE_BYTES);
    madvise(huge_page, HUGE_PAGE_BYTES, MADV_COLLAPSE);
}

size_t pages_resident_bytes(void *start, size_t size)
{
    size_t count = 0;
    for (size_t done = 0; done < size; done += HUGE_PAGE_BYTES) {
        unsigned char flags[HUGE_PAGE_BYTES / SMALL_PAGE_BYTES] = {0};
        mincore((uint8_t *)start + done, MIN(size - done, HUGE_PAGE_BYTES), flags);
        for (size_t i = 0; i < sizeof flags; i++)
            count += flags[i] & 1;
    }
    return count * pages_page_bytes();
}

/* The kernel does not align a mapping, so we take a huge page more and cut off both ends. */
struct pages pages_map_aligned(size_t size)
{
    struct pages wide = {0};
    size_t whole = align_up(size, pages_page_bytes());
    if (!pages_replace(&wide, whole + HUGE_PAGE_BYTES))
        return wide;
    size_t head = -(uintptr_t)wide.bytes % HUGE_PAGE_BYTES;
    if (head)
        munmap(wide.bytes, head);
    munmap(wide.bytes + head + whole, HUGE_PAGE_BYTES - head);
    return (struct pages){wide.bytes + head, size};
}

bool pages_share_file(const struct pages *pages, int file, size_t size)
{
    assert(size <= pages->size);
    size = align_up(size, pages_page_bytes());
    return mmap(pages->bytes, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) != MAP_FAILED;
}

/* Zeros get the flags of pages_replace(), so that the kernel joins them with the zeros around them. */
bool pages_remap(struct pages pages, int file, uint64_t offset)
{
    pages.size = align_up(pages.size, pages_page_bytes());
    int flags = file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE : MAP_SHARED;
    if (mmap(pages.bytes, pages.size, PROT_READ | PROT_WRITE, flags | MAP_FIXED, file, (off_t)offset) == MAP_FAILED)
        return false;
    if (file < 0)
        madvise(pages.bytes, pages.size, MADV_NOHUGEPAGE);
    return true;
}

struct pages pages_map_file(void *address, size_t size, int file, uint64_t offset)
{
    int flags = MAP_SHARED | (address ? MAP_FIXED : 0);
    uint8_t *bytes = mmap(address, size, PROT_READ | PROT_WRITE, flags, file, (off_t)offset);
    return bytes == MAP_FAILED ? (struct pages){0} : (struct pages){bytes, size};
}

/* With an old size of 0, mremap() leaves a shared mapping where it is and makes a second one. */
struct pages pages_repeat_at(uint64_t address, uint8_t *bytes, size_t size, size_t padding)
{
    size_t head = (uintptr_t)bytes % (size_t)sysconf(_SC_PAGESIZE);
    struct pages pages =
        address > head ? pages_map_repeatable(address - head, head + size + padding) : (struct pages){0};
    if (pages.bytes && mremap(bytes - head, 0, head + size, MREMAP_MAYMOVE | MREMAP_FIXED, pages.bytes) == MAP_FAILED)
        pages_free(&pages);
    return pages;
}

bool pages_leave_reserved(struct pages *pages, size_t offset, size_t size)
{
    assert(size && offset + size <= pages->size);
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t start = offset / page * page;
    size_t end = align_up(offset + size, page);
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
    if (mmap(pages->bytes + start, end - start, PROT_NONE, flags, -1, 0) == MAP_FAILED)
        return false;
    if (start)
        munmap(pages->bytes, start);
    if (end < pages->size)
        munmap(pages->bytes + end, pages->size - end);
    *pages = (struct pages){0};
    return true;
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

    /* On arm64, instructions are fetched past the data cache, and these addresses may have held other code. */
    __builtin___clear_cache((char *)pages.bytes, (char *)pages.bytes + size);
    if (mprotect(pages.bytes, size, PROT_READ | PROT_EXEC) != 0) {
        int reason = errno;
        pages_free(&pages);
        errno = reason;
    }
    return pages;
}

uint64_t pages_physical_bytes(void)
{
    return (uint64_t)sysconf(_SC_PHYS_PAGES) * pages_page_bytes();
}

uint64_t pages_address_limit(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : UINT64_MAX;
}

/* The number that a file starts with, or 0. */
static uint64_t read_number(const char *path)
{
    char text[32] = "";
    FILE *file = fopen(path, "re");
    if (file) {
        if (!fgets(text, sizeof text, file))
            text[0] = '\0';
        fclose(file);
    }
    return strtoull(text, NULL, 10);
}

uint64_t pages_mapped_bytes(void)
{
    return read_number("/proc/self/statm") * pages_page_bytes();
}

uint64_t pages_mappings_left(void)
{
    enum { DEFAULT_LIMIT = 65530 };
    uint64_t limit = read_number("/proc/sys/vm/max_map_count");
    uint64_t left = limit ? limit : DEFAULT_LIMIT;
    FILE *file = fopen("/proc/self/maps", "re");
    if (file) {
        for (int letter; left && (letter = getc_unlocked(file)) != EOF;)
            left -= letter == '\n';
        fclose(file);
    }
    return left;
}
