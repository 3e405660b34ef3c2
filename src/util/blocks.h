/*
 * Blocks of memory for arenas. In a virtual machine, the page fault for 4 KiB costs about as much as clearing a tenth
 * of a huge page. So these short-lived blocks are cut from huge pages that stay mapped. Thread-safe.
 */
#pragma once

#include "util/macros.h"

#define BLOCK_ALIGNMENT 4096

/* NULL when out of memory. The BLOCK_ALIGNMENT bytes after a block can be read. Powers of two waste nothing. */
void *block_take(size_t size);

/* `size` must be the one that block_take() was given. */
void block_give_back(void *block, size_t size);

/* Between these, a few free regions stay mapped even while no block is in use. */
void blocks_hold(void);
void blocks_release(void);
