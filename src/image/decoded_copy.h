/*
 * The decoded copy of a compressed image. The blocks in the application's memory are the truth, and shaders can always
 * sample them directly (block_cache.h). The copy is the driver's cache of the mip levels that are sampled much.
 *
 * A level is decoded once sampling its blocks has cost as much as decoding it would. That never costs more than twice
 * the better choice. All copies of the process share one budget, and the oldest levels make room for new ones.
 */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "image/block_cache.h"
#include "image/transfer.h"
#include "os/pages.h"
#include "util/list.h"

/*
 * Generated code reads `residency` with one load: a bit for each level that is ready, under the copy's address. So no
 * CPU can read a level's texels before it has seen the level's bit.
 */
#define RESIDENCY_LEVEL_BITS 16
#define RESIDENCY_ADDRESS_SHIFT 4 /* the address is that of a page, so its own low 12 bits are free too */

struct decoded_level {
    struct link link; /* in the list of admitted levels */
    struct decoded_copy *copy;
    _Atomic uint64_t rent;   /* what sampling the blocks has cost so far, in texel reads */
    atomic_bool is_admitted; /* it counts against the budget, and has memory */

    /* Every thread that needs an admitted level helps to decode it, some rows of blocks at a time. */
    atomic_uint next_row, rows_done;
};

struct decoded_copy {
    _Atomic uint64_t residency;
    block_reader *read_blocks, *find_holes; /* so that generated code holds no address */
    struct plane_layout layout;

    const struct format *format; /* that the blocks are read as */
    const struct image_layout *block_layout;
    uint8_t *blocks;
    bool is_allowed; /* if not, the image is always sampled from its blocks */

    pthread_rwlock_t lock; /* shared while rows are decoded, exclusive while a write is dealt with */
    struct pages pages;
    uint32_t admitted_count;
    struct decoded_level levels[MAX_MIP_LEVELS];
};

/* A box of one level whose blocks were written. */
struct blocks_written {
    struct decoded_copy *copy;
    uint32_t level;
    struct box box;
};

/* How much memory and how much address space all copies together may take. */
void decoded_copy_set_budget(uint64_t bytes, uint64_t address_bytes);

/* `changes_unseen` says that the blocks can be written without a call of decoded_copy_update(). */
void decoded_copy_init(struct decoded_copy *copy, const VkImageCreateInfo *info, const struct format *format,
                       const struct image_layout *block_layout, bool changes_unseen);
void decoded_copy_finish(struct decoded_copy *copy);

/* Charges a level for `reads` texel reads from its blocks. If it has paid enough, this thread helps to decode it. */
void decoded_copy_charge(struct decoded_copy *copy, uint32_t level, uint32_t reads);

/* Drops the level, or decodes the box again if that is a small part of it. */
void decoded_copy_update(struct pool *pool, const struct blocks_written *written);

/* Shaders may sample only between these calls. Levels are evicted while no thread is between them. */
void decoded_copy_begin_sampling(void);
void decoded_copy_end_sampling(void);

static inline uint32_t decoded_copy_ready_levels(struct decoded_copy *copy)
{
    return atomic_load_explicit(&copy->residency, memory_order_relaxed) & low_bits(RESIDENCY_LEVEL_BITS);
}
