#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "util/blocks.h"

static bool is_all(const uint8_t *bytes, size_t size, uint8_t value)
{
    return bytes[0] == value && memcmp(bytes, bytes + 1, size - 1) == 0;
}

/* Each live block is full of its own number, so an overlap  shows. */
static void blocks_are_aligned_and_apart(UNUSED void **state)
{
    struct {
        uint8_t *bytes;
        size_t size;
    } live[31] = {0};
    uint32_t seed = 1;
    for (unsigned round = 0; round < 2000 + ARRAY_SIZE(live); round++) {
        seed = seed * 1664525 + 1013904223;
        bool is_ending = round >= 2000;
        uint8_t slot = (uint8_t)((is_ending ? round : seed >> 24) % ARRAY_SIZE(live));
        if (live[slot].bytes) {
            assert_true(is_all(live[slot].bytes, live[slot].size, slot + 1));
            block_give_back(live[slot].bytes, live[slot].size);
        }
        if (is_ending)
            continue;
        size_t size = live[slot].size = 1 + (seed >> 4) % ((size_t)8 << round % 20);
        uint8_t *bytes = live[slot].bytes = block_take(size);
        assert_non_null(bytes);
        assert_int_equal((uintptr_t)bytes % BLOCK_ALIGNMENT, 0);
        memset(bytes, slot + 1, size);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(blocks_are_aligned_and_apart)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
