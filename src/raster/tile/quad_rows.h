/* Converts between a row of quads in a tile's planes (see abi/abi.h) and the two rows of texels that it covers. */
#pragma once

#include "abi/abi.h"

enum { QUAD_ROW_WORDS = 2 * TILE_SIZE };

/* `quads` is the row in a sample's first plane, and a texel has `bytes`. Each row of texels is TILE_SIZE long. */
void quads_to_rows(const uint32_t *quads, unsigned bytes, uint8_t *const rows[2]);
void quads_from_rows(uint32_t *quads, unsigned bytes, uint8_t *const rows[2]);
