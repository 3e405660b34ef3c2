/*
 * Holes: the blocks of partly resident buffers and images that have no memory bound. A hole is mapped to private zeros,
 * so reading one needs no care. Whatever writes must leave holes out (Vulkan, "Accessing Unbound Regions").
 *
 * A device address says nothing of its buffer, so holes are looked up by address, in one map for the whole process. The
 * map takes addresses once there is a partly resident resource, and memory only where its bits are set.
 */
#pragma once

#include <stdatomic.h>

#include "os/pages.h"

#define SPARSE_BLOCK_SHIFT 16
#define SPARSE_BLOCK_BYTES (1 << SPARSE_BLOCK_SHIFT)

/* A partly resident resource has whole regions to itself. They are large, so that a huge resource sets few bits. */
#define HOLE_REGION_SHIFT 21
#define HOLE_REGION_BYTES (1 << HOLE_REGION_SHIFT)
#define HOLE_ADDRESS_BITS 48

/* An address is in a hole if its region is claimed and its block is not bound. */
struct hole_map {
    _Atomic uint32_t claimed[(UINT64_C(1) << (HOLE_ADDRESS_BITS - HOLE_REGION_SHIFT)) / 32];
    _Atomic uint32_t bound[(UINT64_C(1) << (HOLE_ADDRESS_BITS - SPARSE_BLOCK_SHIFT)) / 32];
};

extern struct hole_map *_Atomic hole_map; /* NULL until the first claim */

/*
 * The writes of shaders whose code cannot be chosen by a descriptor's key. Programs test for holes before those only
 * while some resource needs it.
 */
enum hole_guard { GUARD_BUFFER_WRITES, GUARD_TEXEL_ATOMICS, GUARD_COUNT };

/* Makes whole regions one hole. `guards` has a bit for each enum hole_guard. False when out of memory. */
bool holes_claim(struct pages regions, unsigned guards);
void holes_release(struct pages regions, unsigned guards);

/* The guards of all claims together. */
unsigned holes_needed_guards(void);

/* Applies to every block that the range touches. */
void holes_set_bound(struct pages range, bool is_bound);

/* Whether the address is that of a partly resident resource. */
bool holes_may_lie_at(const void *address);
bool holes_contain(const void *address);

/* How many of `size` bytes lie in the same block as the first. */
static inline size_t holes_bytes_in_block(const void *address, size_t size)
{
    return MIN(size, SPARSE_BLOCK_BYTES - (uintptr_t)address % SPARSE_BLOCK_BYTES);
}

/* A memcpy() that leaves the holes of its target out. */
void holes_copy(void *target, const void *source, size_t size);

/* Undoes what was written to the holes of a range, which lies within one resource. */
void holes_wipe(void *start, size_t size);
