#include "util/holes.h"

struct hole_map *_Atomic hole_map;
static atomic_uint claims_by_guard[GUARD_COUNT];

static bool create_map(void)
{
    struct pages pages = {0};
    if (!hole_map && pages_reserve(&pages, sizeof(struct hole_map)) &&
        !atomic_compare_exchange_strong(&hole_map, &(struct hole_map *){NULL}, (struct hole_map *)pages.bytes))
        pages_free(&pages);
    return hole_map;
}

/* Each bit stands for 2^shift bytes. A word that is right already is not written, so that its page stays untouched. */
static void set_bits(_Atomic uint32_t *words, unsigned shift, struct pages range, bool value)
{
    uint64_t end = divide_up((uintptr_t)range.bytes + range.size, UINT64_C(1) << shift);
    for (uint64_t bit = (uintptr_t)range.bytes >> shift; bit < end; bit = bit / 32 * 32 + 32) {
        uint32_t mask = (uint32_t)(low_bits(MIN(end - bit, 32)) << bit % 32);
        if (value)
            words[bit / 32] |= mask;
        else if (words[bit / 32] & mask)
            words[bit / 32] &= ~mask;
    }
}

static bool get_bit(const _Atomic uint32_t *words, unsigned shift, const void *address)
{
    uint64_t bit = ((uintptr_t)address & low_bits(HOLE_ADDRESS_BITS)) >> shift;
    return words[bit / 32] >> bit % 32 & 1;
}

bool holes_claim(struct pages regions, unsigned guards)
{
    assert(((uintptr_t)regions.bytes | regions.size) % HOLE_REGION_BYTES == 0);
    if (((uintptr_t)regions.bytes + regions.size) >> HOLE_ADDRESS_BITS || !create_map())
        return false;
    set_bits(hole_map->claimed, HOLE_REGION_SHIFT, regions, true);
    for_each_bit(guard, guards)
        claims_by_guard[guard]++;
    return true;
}

void holes_release(struct pages regions, unsigned guards)
{
    set_bits(hole_map->claimed, HOLE_REGION_SHIFT, regions, false);
    holes_set_bound(regions, false);
    for_each_bit(guard, guards)
        claims_by_guard[guard]--;
}

unsigned holes_needed_guards(void)
{
    unsigned guards = 0;
    for (unsigned guard = 0; guard < GUARD_COUNT; guard++)
        guards |= claims_by_guard[guard] ? 1U << guard : 0;
    return guards;
}

void holes_set_bound(struct pages range, bool is_bound)
{
    set_bits(hole_map->bound, SPARSE_BLOCK_SHIFT, range, is_bound);
}

bool holes_may_lie_at(const void *address)
{
    return hole_map && get_bit(hole_map->claimed, HOLE_REGION_SHIFT, address);
}

bool holes_contain(const void *address)
{
    return holes_may_lie_at(address) && !get_bit(hole_map->bound, SPARSE_BLOCK_SHIFT, address);
}

void holes_copy(void *target, const void *source, size_t size)
{
    bool may_have_holes = holes_may_lie_at(target);
    for (size_t done = 0, part; done < size; done += part) {
        uint8_t *to = (uint8_t *)target + done;
        part = may_have_holes ? holes_bytes_in_block(to, size - done) : size;
        if (!may_have_holes || !holes_contain(to))
            memcpy(to, (const uint8_t *)source + done, part);
    }
}

void holes_wipe(void *start, size_t size)
{
    for (size_t done = 0; done < size && holes_may_lie_at(start);) {
        uint8_t *at = (uint8_t *)start + done;
        if (holes_contain(at))
            pages_discard(&(struct pages){at - (uintptr_t)at % SPARSE_BLOCK_BYTES, SPARSE_BLOCK_BYTES});
        done += holes_bytes_in_block(at, size - done);
    }
}
