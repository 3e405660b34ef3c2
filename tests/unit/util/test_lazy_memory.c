/* What lazy memory costs, counted in resident pages. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "util/lazy_memory.h"
#include "util/tuning.h"

#define MIB ((size_t)1 << 20)

static bool is_all(const uint8_t *bytes, size_t size, uint8_t value)
{
    return bytes[0] == value && memcmp(bytes, bytes + 1, size - 1) == 0;
}

static void need_small_pages(void)
{
    if (pages_page_bytes() != SMALL_PAGE_BYTES) {
        print_message("skipped: these costs are those of 4 KiB pages\n");
        skip();
    }
}

static uint8_t *page_of(uint8_t *byte)
{
    return byte - (uintptr_t)byte % SMALL_PAGE_BYTES;
}

/* Allocations that follow one another in memory may share a page, which counts once. */
static size_t resident_bytes(const struct lazy_memory *all, size_t count, size_t size)
{
    size_t total = 0;
    const uint8_t *counted = NULL;
    for (size_t i = 0; i < count; i++) {
        uint8_t *start = page_of(all[i].bytes);
        uint8_t *end = page_of(all[i].bytes + size - 1) + SMALL_PAGE_BYTES;
        start += start + SMALL_PAGE_BYTES == counted ? SMALL_PAGE_BYTES : 0;
        total += pages_resident_bytes(start, end - start);
        counted = end;
    }
    return total;
}

static void free_all(struct lazy_memory *all, size_t count)
{
    while (count--)
        lazy_memory_free(&all[count]);
    lazy_memory_trim();
}

/* Each live allocation is full of its own number, so an overlap or a stale byte shows. */
static void allocations_are_aligned_apart_and_zeroed(UNUSED void **state)
{
    struct lazy_memory live[200] = {0};
    size_t sizes[ARRAY_SIZE(live)] = {0};
    uint32_t seed = 1;
    for (unsigned round = 0; round < 4000; round++) {
        seed = seed * 1664525 + 1013904223;
        uint8_t slot = (uint8_t)((seed >> 24) % ARRAY_SIZE(live));
        assert_true(!live[slot].bytes || is_all(live[slot].bytes, sizes[slot], slot + 1));
        lazy_memory_free(&live[slot]);
        sizes[slot] = round % 2 ? 100 : 1 + (seed >> 4) % ((size_t)8 << round / 2 % 15);
        live[slot] = lazy_memory_alloc(sizes[slot]);
        assert_int_equal((uintptr_t)live[slot].bytes % LAZY_ALIGNMENT, 0);
        assert_true(is_all(live[slot].bytes, sizes[slot], 0));
        memset(live[slot].bytes, slot + 1, sizes[slot]);
    }
    free_all(live, ARRAY_SIZE(live));
}

static void every_size_costs_nothing_untouched_and_an_eighth_more_in_full(UNUSED void **state)
{
    need_small_pages();
    static struct lazy_memory all[64];
    for (size_t power = 512; power <= 4 * MIB; power *= 2) {
        for (size_t size = power + 1; size < 2 * power; size += power * 7 / 16) {
            size_t count = CLAMP(4 * MIB / size, 1, ARRAY_SIZE(all));
            for (size_t i = 0; i < count; i++)
                all[i] = lazy_memory_alloc(size);
            assert_int_equal(resident_bytes(all, count, size), 0);
            for (size_t i = 0; i < count; i++) {
                huge_pages_expect_write(all[i].bytes, size);
                memset(all[i].bytes, 1, size);
            }
            assert_in_range(resident_bytes(all, count, MAX(size, all[0].mapped_size)), count * size,
                            count * size / 8 * 9 + SMALL_PAGE_BYTES);
            free_all(all, count);
        }
    }
}

/* The kernel lists "hg" among the flags of a mapping for which huge pages were asked, and "nh" if they were declined.
 */
static bool has_flag(const uint8_t *address, const char *flag)
{
    char line[512];
    bool is_inside = false, is_found = false;
    FILE *file = fopen("/proc/self/smaps", "re");
    while (file && fgets(line, sizeof line, file)) {
        char *rest;
        uintptr_t start = strtoull(line, &rest, 16);
        if (*rest == '-')
            is_inside = (uintptr_t)address >= start && (uintptr_t)address < strtoull(rest + 1, NULL, 16);
        is_found |= is_inside && strncmp(line, "VmFlags:", strlen("VmFlags:")) == 0 && strstr(line, flag);
    }
    if (file)
        fclose(file);
    return is_found;
}

static void huge_pages_go_only_where_they_are_filled(UNUSED void **state)
{
    need_small_pages();
    struct lazy_memory block = lazy_memory_alloc(32 * MIB);
    if (!has_flag(block.bytes, " nh")) {
        free_all(&block, 1);
        skip();
    }
    huge_pages_expect_write(block.bytes + MIB, 6 * MIB);
    memset(block.bytes + MIB, 1, 6 * MIB);
    memset(block.bytes + 10 * MIB, 1, 3 * MIB);
    block.bytes[20 * MIB] = 1;
    while (!has_flag(block.bytes + 10 * MIB, " hg"))
        huge_pages_promote();

    for (size_t offset = 0; offset < 32; offset += 2)
        assert_int_equal(has_flag(block.bytes + offset * MIB, " hg"), offset == 2 || offset == 4 || offset == 10);
    assert_int_equal(pages_resident_bytes(block.bytes, 32 * MIB), 9 * MIB + SMALL_PAGE_BYTES);
    free_all(&block, 1);
}

static void roomy_allocations_inherit_a_bounded_amount_from_freed_ones(UNUSED void **state)
{
    need_small_pages();
    struct lazy_memory roomy[48];
    for (size_t i = 0; i < ARRAY_SIZE(roomy); i++) {
        struct lazy_memory staging = lazy_memory_alloc(MIB);
        memset(staging.bytes, 1, MIB);
        lazy_memory_free(&staging);
        roomy[i] = lazy_memory_alloc(MIB);
    }
    assert_in_range(resident_bytes(roomy, ARRAY_SIZE(roomy), MIB), MIB, TUNE_RECYCLED_BYTES);
    assert_true(is_all(roomy[0].bytes, MIB, 0));
    free_all(roomy, ARRAY_SIZE(roomy));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(allocations_are_aligned_apart_and_zeroed),
        cmocka_unit_test(every_size_costs_nothing_untouched_and_an_eighth_more_in_full),
        cmocka_unit_test(huge_pages_go_only_where_they_are_filled),
        cmocka_unit_test(roomy_allocations_inherit_a_bounded_amount_from_freed_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
