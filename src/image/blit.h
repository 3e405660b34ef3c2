/* What the general blit and its fast paths share. */
#pragma once

#include "image/texel_run.h"
#include "image/transfer.h"

/* The source texels of a run of target texels, as byte offsets into a row. The last is repeated to fill a vector. */
struct blit_columns {
    uint32_t count;
    bool is_filtered;   /* if not, only `first` counts */
    bool is_contiguous; /* unfiltered, and each texel follows the one before */
    uint32_t first[RUN_TEXELS], second[RUN_TEXELS];
    float weights[RUN_TEXELS]; /* of the second */
};

/* A reader filters one source row along x. A writer packs a run into target texels. */
typedef void row_reader(const struct format *format, const uint8_t *row, const struct blit_columns *columns,
                        struct texel_run *run);
typedef void row_writer(const struct format *format, const struct texel_run *run, uint32_t count, uint8_t *texels);

/*
 * Faster readers and writers for the usual four-channel formats; NULL for other formats. They keep two whole texels in
 * each vector of a run, not one channel of eight, so such a reader works only with such a writer.
 */
row_reader *blit_rgba_reader(const struct format *format);
row_writer *blit_rgba_writer(const struct format *format);

/* Exchanges bytes 0 and 2 of four-byte texels. `target` may be `source`. */
void blit_swap_red_and_blue(const uint8_t *source, uint8_t *target, uint32_t count);

/* Averages squares of 2x2 texels of 1, 2 or 4 one-byte channels, to nearest even. `size` counts target bytes. */
void blit_halve_rows(unsigned texel_bytes, const uint8_t *upper, const uint8_t *lower, uint8_t *target, size_t size);
