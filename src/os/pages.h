/* Memory straight from the kernel. It starts as zeros, and costs nothing until it is touched. */
#pragma once

#include "util/macros.h"

/* The least size of a page. On arm64 the kernel may use 16 or 64 KiB. */
#define SMALL_PAGE_BYTES 4096
#define HUGE_PAGE_BYTES (2 << 20)

/* All zeros is empty. */
struct pages {
    uint8_t *bytes;
    size_t size;
};

size_t pages_page_bytes(void);

bool pages_replace(struct pages *pages, size_t size);

/* Growing loses the contents. False when out of memory; the pages are empty then. */
static inline bool pages_reserve(struct pages *pages, size_t size)
{
    return size <= pages->size || pages_replace(pages, size);
}

void pages_free(struct pages *pages);

/* The whole pages inside a range of a mapping. There may be none. */
struct pages pages_within(uint8_t *bytes, size_t size);

/* Gives the memory back, and keeps the addresses. They read as zeros afterwards. */
void pages_discard(const struct pages *pages);

/* A mapping that starts at a multiple of HUGE_PAGE_BYTES. */
struct pages pages_map_aligned(size_t size);

/* New pages are small ones. After this, the first touch of a huge page that lies wholly in the range takes it all. */
void pages_ask_for_huge(void *start, size_t size);

/* For memory that fills from its start. Its first HUGE_PAGE_BYTES stay small, so that a light use costs little. */
void pages_prefer_huge(const struct pages *pages);

/* Moves small pages that are in use to one huge page: at once since Linux 6.1, and before that in the background. */
void pages_collapse(void *huge_page);

/* How many bytes of a range of whole pages have been touched, and not swapped out. */
size_t pages_resident_bytes(void *start, size_t size);

/* Puts the first `size` bytes of a file over the start of the pages, shared with others that map it. */
bool pages_share_file(const struct pages *pages, int file, size_t size);

/*
 * Memory at an address that another process of the same program is likely to have free too. With `address` 0 it chooses
 * one, and else it takes exactly that. Empty on failure.
 */
struct pages pages_map_repeatable(uint64_t address, size_t size);

/* Puts a range of a file over some pages or, if `file` is -1, fresh zeros. Fails when the process has too many
 * mappings. */
bool pages_remap(struct pages pages, int file, uint64_t offset);

/* Maps a range of a file over whatever is at `address` or, if that is NULL, anywhere. Empty on failure. */
struct pages pages_map_file(void *address, size_t size, int file, uint64_t offset);

/*
 * Makes some bytes of one file's mapping appear at `address` too, with readable padding after them. Empty if those
 * addresses are taken or start elsewhere in a page, or if the bytes are private.
 */
struct pages pages_repeat_at(uint64_t address, uint8_t *bytes, size_t size, size_t padding);

/* Like pages_free(), but the pages that hold a range stay taken, without access. If it fails, nothing has changed. */
bool pages_leave_reserved(struct pages *pages, size_t offset, size_t size);

/* One readable page at this address; empty if something is there already. */
struct pages pages_fill_hole(void *address, size_t size);

/* A copy of the code that can run and not be written. It is never both. Empty on failure, with the reason in errno. */
struct pages pages_map_code(const void *code, size_t size);

/* The machine's memory, in bytes. */
uint64_t pages_physical_bytes(void);

/* RLIMIT_AS, or UINT64_MAX if there is none. */
uint64_t pages_address_limit(void);

/* The address space that the process has taken so far. */
uint64_t pages_mapped_bytes(void);

/* How many more mappings vm.max_map_count allows the process. It takes a microsecond or so for each that there is. */
uint64_t pages_mappings_left(void);
