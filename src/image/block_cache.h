/* Reads texels straight from the blocks of a compressed image, for generated code. Each thread has its own cache. */
#pragma once

#include "image/codec/block.h"

struct decoded_copy;

#define BLOCK_READ_CORNERS 8 /* of a trilinear footprint in a 3D image */
#define BLOCK_READ_LANES 32
#define BLOCK_CACHE_ENTRIES 256

/* An entry is known by the block's bytes, not by its address, so no write can make it stale. */
struct cached_block {
    const struct format *format; /* NULL if the entry is empty */
    uint64_t bytes[2];
    union block_texels texels;
};

/* All zeros is an empty cache. */
struct block_cache {
    /* The request is x | y << 16, and slice | level << 16. The texel's one or two words take its place. */
    _Alignas(CACHE_LINE) uint32_t words[BLOCK_READ_CORNERS][2][BLOCK_READ_LANES];
    struct cached_block entries[BLOCK_CACHE_ENTRIES];
};

/* Every place that is asked for must be inside the image. All corners of a lane are in one level. */
typedef void block_reader(struct decoded_copy *image, struct block_cache *cache, uint64_t corners, uint64_t lanes);
block_reader block_cache_read, block_cache_read_tiled;

/* For a tiled image. It answers with one float: 1 if the place is in a hole, and else 0. */
block_reader block_cache_find_holes;
