/*
 * Moves attachments between memory, where they lie in rows, and the tile buffer, where they lie in planes of quads (see
 * abi/abi.h). Load operations, clears, store operations and resolves happen on the way.
 */
#include "image/texel.h"
#include "image/transfer.h"
#include "raster/tile/tile.h"
#include "simd/simd.h"

enum { MAX_TEXEL_BYTES = 16, ROW_BYTES = TILE_SIZE * MAX_TEXEL_BYTES, QUAD_ROW_WORDS = 2 * TILE_SIZE };

/* Two rows of pixels, which is one row of quads. */
struct row_pair {
    _Alignas(CACHE_LINE) uint8_t bytes[2][ROW_BYTES];
};

static const struct attachment *attachment_of(const struct tile *tile, unsigned index)
{
    return &tile->pass->attachments[index];
}

bool tile_buffer_lay_out(struct tile *tile)
{
    /* A draw may use an attachment that the pass leaves out. It gets spare planes, which are never stored. */
    size_t spare = (size_t)PLANE_BYTES * MAX_SAMPLES * MAX_TEXEL_BYTES / 4;
    size_t size = 0;
    size_t offsets[ATTACHMENT_COUNT];
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct surface *surface = &attachment_of(tile, i)->surface;
        offsets[i] = size;
        size += surface->texels ? (size_t)planes_per_sample(surface->format) * surface->samples * PLANE_BYTES : 0;
    }
    if (!pages_reserve(&tile->buffer, size + spare))
        return false;
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++)
        tile->call.planes[i] = tile->buffer.bytes + (attachment_of(tile, i)->surface.texels ? offsets[i] : size);
    return true;
}

static uint32_t *quad_row(const struct tile *tile, unsigned index, uint32_t sample, unsigned word, int32_t y)
{
    size_t plane = (size_t)sample * planes_per_sample(attachment_of(tile, index)->surface.format) + word;
    return (uint32_t *)(tile->call.planes[index] + plane * PLANE_BYTES) + (size_t)y / 2 * QUAD_ROW_WORDS;
}

/* A quad is two 64-bit pairs of pixels: its upper row, then its lower one. */
static ALWAYS_INLINE void quads_to_rows(const uint32_t *quads, void *upper, void *lower)
{
    for (size_t i = 0; i < TILE_SIZE / 8; i++) {
        u64x4 left = ((const u64x4 *)quads)[2 * i];
        u64x4 right = ((const u64x4 *)quads)[2 * i + 1];
        ((u64x4 *)upper)[i] = __builtin_shufflevector(left, right, 0, 2, 4, 6);
        ((u64x4 *)lower)[i] = __builtin_shufflevector(left, right, 1, 3, 5, 7);
    }
}

static ALWAYS_INLINE void rows_to_quads(const void *upper, const void *lower, uint32_t *quads)
{
    for (size_t i = 0; i < TILE_SIZE / 8; i++) {
        u64x4 above = ((const u64x4 *)upper)[i];
        u64x4 below = ((const u64x4 *)lower)[i];
        ((u64x4 *)quads)[2 * i] = __builtin_shufflevector(above, below, 0, 4, 1, 5);
        ((u64x4 *)quads)[2 * i + 1] = __builtin_shufflevector(above, below, 2, 6, 3, 7);
    }
}

/* A row of texels to or from a row of words for each plane. With constant arguments, the compiler vectorises it. */
static ALWAYS_INLINE void convert_sized_row(uint8_t *restrict texels, uint32_t words[restrict][TILE_SIZE],
                                            unsigned bytes, bool to_texels)
{
    for (size_t x = 0; x < TILE_SIZE; x++) {
        for (size_t word = 0; 4 * word < bytes; word++) {
            uint8_t *address = texels + x * bytes + 4 * word;
            uint32_t value = to_texels ? words[word][x] : 0;
            if (to_texels)
                memcpy(address, &value, MIN(bytes - 4 * word, 4));
            else if (bytes <= 2)
                words[word][x] = bytes == 1 ? *address : *(uint16_t *)address;
            else
                words[word][x] = *(uint32_t *)memcpy(&value, address, MIN(bytes - 4 * word, 4));
        }
    }
}

static ALWAYS_INLINE void convert_row(uint8_t *texels, uint32_t words[][TILE_SIZE], unsigned bytes, bool to_texels)
{
    switch (bytes) {
    case 1: convert_sized_row(texels, words, 1, to_texels); break;
    case 2: convert_sized_row(texels, words, 2, to_texels); break;
    case 8: convert_sized_row(texels, words, 8, to_texels); break;
    case 16: convert_sized_row(texels, words, 16, to_texels); break;
    default: convert_sized_row(texels, words, bytes, to_texels); break;
    }
}

/* Converts one row of quads in the tile buffer to two rows of texels. write_rows() does the reverse. */
static void read_rows(const struct tile *tile, unsigned index, uint32_t sample, int32_t y, uint8_t *const rows[2])
{
    const struct format *format = attachment_of(tile, index)->surface.format;
    if (format->block_bytes == 4) {
        quads_to_rows(quad_row(tile, index, sample, 0, y), rows[0], rows[1]);
        return;
    }
    uint32_t words[2][MAX_TEXEL_BYTES / 4][TILE_SIZE];
    for (unsigned word = 0; word < planes_per_sample(format); word++)
        quads_to_rows(quad_row(tile, index, sample, word, y), words[0][word], words[1][word]);
    for (unsigned row = 0; row < 2; row++)
        convert_row(rows[row], words[row], format->block_bytes, true);
}

static void write_rows(const struct tile *tile, unsigned index, uint32_t sample, int32_t y, uint8_t *const rows[2])
{
    const struct format *format = attachment_of(tile, index)->surface.format;
    uint32_t words[2][MAX_TEXEL_BYTES / 4][TILE_SIZE];
    bool is_direct = format->block_bytes == 4;
    for (unsigned row = 0; row < 2 && !is_direct; row++)
        convert_row(rows[row], words[row], format->block_bytes, false);
    for (unsigned word = 0; word < planes_per_sample(format); word++)
        rows_to_quads(is_direct ? (void *)rows[0] : words[0][word], is_direct ? (void *)rows[1] : words[1][word],
                      quad_row(tile, index, sample, word, y));

    /* Copies may leave anything in the unused byte of a 24-bit depth. */
    if (index == DEPTH_ATTACHMENT && format->channels[0].bits == 24) {
        uint32_t *depths = quad_row(tile, index, sample, 0, y);
        for (unsigned i = 0; i < QUAD_ROW_WORDS; i++)
            depths[i] &= low_bits(24);
    }
}

/* Where the tile's first column lies in a row of a surface. */
static uint8_t *row_in_memory(const struct tile *tile, const struct surface *surface, uint32_t sample, int32_t y)
{
    return surface_row(surface, tile->call.tile_y + y, tile->call.layer, sample) +
           (size_t)tile->call.tile_x * surface->format->block_bytes;
}

/*
 * Loads or stores a box of an attachment, two rows at a time. The conversions work on the tile's full width, so rows
 * that the box covers only in part go through a staging copy.
 */
static void transfer_attachment(const struct tile *tile, unsigned index, struct box2d box, bool stores)
{
    const struct surface *surface = &attachment_of(tile, index)->surface;
    size_t skipped = (size_t)box.x0 * surface->format->block_bytes;
    size_t size = (size_t)(box.x1 + 1) * surface->format->block_bytes - skipped;
    struct row_pair staged;
    for (uint32_t sample = 0; sample < surface->samples; sample++) {
        for (int32_t y = box.y0 & ~1; y <= box.y1; y += 2) {
            uint8_t *memory = row_in_memory(tile, surface, sample, y);
            bool is_whole = box.x0 == 0 && box.x1 == TILE_SIZE - 1 && y >= box.y0 && y < box.y1;
            uint8_t *rows[] = {is_whole ? memory : staged.bytes[0],
                               is_whole ? memory + surface->row_pitch : staged.bytes[1]};
            if (stores)
                read_rows(tile, index, sample, y, rows);
            for (int32_t row = MAX(box.y0 - y, 0); !is_whole && row <= MIN(box.y1 - y, 1); row++) {
                uint8_t *outside = memory + (size_t)row * surface->row_pitch + skipped;
                uint8_t *inside = rows[row] + skipped;
                memcpy(stores ? outside : inside, stores ? inside : outside, size);
            }
            if (!stores)
                write_rows(tile, index, sample, y, rows);
        }
    }
}

/* If the box is all that the render area leaves of the tile, filling whole planes is faster and just as right. */
static void fill_in_tile(const struct tile *tile, unsigned index, struct box2d box,
                         const uint8_t texel[MAX_TEXEL_BYTES])
{
    const struct surface *surface = &attachment_of(tile, index)->surface;
    uint32_t words[MAX_TEXEL_BYTES / 4] = {0};
    memcpy(words, texel, surface->format->block_bytes);
    bool is_whole = memcmp(&box, &tile->box, sizeof box) == 0;
    for (uint32_t sample = 0; sample < surface->samples; sample++) {
        for (unsigned word = 0; word < planes_per_sample(surface->format); word++) {
            uint32_t *plane = quad_row(tile, index, sample, word, 0);
            uint32_t value = words[word];
            if (is_whole) {
                for (unsigned i = 0; i < TILE_SIZE * TILE_SIZE; i++)
                    plane[i] = value;
                continue;
            }
            for (int32_t y = box.y0; y <= box.y1; y++)
                for (int32_t x = box.x0; x <= box.x1; x++)
                    plane[y / 2 * QUAD_ROW_WORDS + x / 2 * 4 + y % 2 * 2 + x % 2] = value;
        }
    }
}

/* A layer past the end of an attachment is treated as if the attachment were left out. */
static bool is_present(const struct tile *tile, const struct surface *surface)
{
    return surface->texels && tile->call.layer < surface->slices;
}

static VkAttachmentLoadOp pending_load(const struct tile *tile, unsigned index)
{
    return tile->is_started ? VK_ATTACHMENT_LOAD_OP_LOAD : attachment_of(tile, index)->load;
}

void tile_buffer_make_resident(struct tile *tile, uint32_t attachments)
{
    for_each_bit(index, attachments & ~tile->resident) {
        const struct attachment *attachment = attachment_of(tile, index);
        if (!is_present(tile, &attachment->surface))
            continue;
        tile->resident |= 1U << index;

        /* DONT_CARE gives zeros, so that the result does not depend on what this thread's last tile left behind. */
        VkAttachmentLoadOp load = pending_load(tile, index);
        if (load == VK_ATTACHMENT_LOAD_OP_CLEAR || load == VK_ATTACHMENT_LOAD_OP_DONT_CARE) {
            fill_in_tile(tile, index, tile->box,
                         load == VK_ATTACHMENT_LOAD_OP_CLEAR ? attachment->clear_texel : (uint8_t[MAX_TEXEL_BYTES]){0});
            tile->changed |= load == VK_ATTACHMENT_LOAD_OP_CLEAR ? 1U << index : 0;
            continue;
        }
        transfer_attachment(tile, index, tile->box, false);
        if (index == DEPTH_ATTACHMENT)
            tile->hiz.stale_quads = TILE_QUADS;
    }
}

void tile_buffer_store_changes(const struct tile *tile, struct box2d box)
{
    for_each_bit(index, tile->changed & tile->resident)
        transfer_attachment(tile, index, box, true);
}

void tile_buffer_clear(struct tile *tile, const struct attachment_clear *clear)
{
    const struct surface *surface = &attachment_of(tile, clear->attachment)->surface;
    if (!is_present(tile, surface))
        return;
    struct box2d box = box_of_rect(clear->rect.rect);
    int32_t x = (int32_t)tile->call.tile_x;
    int32_t y = (int32_t)tile->call.tile_y;
    box = box_overlap((struct box2d){box.x0 - x, box.y0 - y, box.x1 - x, box.y1 - y}, tile->box);
    if (memcmp(&box, &tile->box, sizeof box) != 0)
        tile_buffer_make_resident(tile, 1U << clear->attachment);
    tile->resident |= 1U << clear->attachment;
    tile->changed |= 1U << clear->attachment;
    if (clear->attachment == DEPTH_ATTACHMENT)
        tile->hiz.order = 0;

    uint8_t texel[2 * MAX_TEXEL_BYTES] = {0};
    texel_pack_clear(surface->format, &clear->value, texel);
    fill_in_tile(tile, clear->attachment, box, texel);
}

/* Clears the tile's part of a surface directly, for an attachment that no draw has brought into the buffer. */
static void fill_in_memory(const struct tile *tile, const struct surface *surface, const uint8_t *texel)
{
    struct box2d box = tile->box;
    size_t bytes = surface->format->block_bytes;
    size_t size = (size_t)(box.x1 - box.x0 + 1) * bytes;
    _Alignas(CACHE_LINE) uint8_t row[ROW_BYTES];
    memcpy(row, texel, MAX_TEXEL_BYTES);
    for (size_t filled = bytes; filled < size; filled *= 2)
        memcpy(row + filled, row, filled);
    for (uint32_t sample = 0; sample < surface->samples; sample++) {
        uint8_t *memory = row_in_memory(tile, surface, sample, box.y0) + box.x0 * bytes;
        for (int32_t y = box.y0; y <= box.y1; y++, memory += surface->row_pitch)
            memcpy(memory, row, size);
    }
}

/* Vulkan, "Render Pass Multisample Resolve Operations". The samples come from the buffer if they are there. */
static void resolve_attachment(const struct tile *tile, unsigned index)
{
    const struct attachment *attachment = attachment_of(tile, index);
    const struct surface *surface = &attachment->surface;
    struct format format = *surface->format;
    if (attachment->resolve_raw && format.numeric == NUMERIC_SRGB)
        format.numeric = NUMERIC_UNORM;

    struct box2d box = tile->box;
    size_t skipped = (size_t)box.x0 * format.block_bytes;
    bool is_resident = tile->resident >> index & 1;
    struct row_pair samples[MAX_SAMPLES];
    for (int32_t y = box.y0; y <= box.y1; y++) {
        for (uint32_t sample = 0; is_resident && (y == box.y0 || y % 2 == 0) && sample < surface->samples; sample++)
            read_rows(tile, index, sample, y, (uint8_t *[]){samples[sample].bytes[0], samples[sample].bytes[1]});
        const uint8_t *source = is_resident ? samples[0].bytes[y % 2] : row_in_memory(tile, surface, 0, y);
        transfer_resolve_texels(&format, attachment->resolve_mode, surface->samples, source + skipped,
                                is_resident ? sizeof *samples : surface->sample_pitch,
                                row_in_memory(tile, &attachment->resolve, 0, y) + skipped, box.x1 - box.x0 + 1);
    }
}

void tile_buffer_finish(struct tile *tile, enum tile_finish finish)
{
    for (unsigned index = 0; index < ATTACHMENT_COUNT; index++) {
        const struct attachment *attachment = attachment_of(tile, index);
        if (!is_present(tile, &attachment->surface))
            continue;
        bool is_resident = tile->resident >> index & 1;
        bool is_only_cleared = !is_resident && pending_load(tile, index) == VK_ATTACHMENT_LOAD_OP_CLEAR;
        if (finish == FINISH_LATER || attachment->store != VK_ATTACHMENT_STORE_OP_DONT_CARE) {
            if (is_only_cleared)
                fill_in_memory(tile, &attachment->surface, attachment->clear_texel);
            else if (is_resident && tile->changed >> index & 1)
                transfer_attachment(tile, index, tile->box, true);
        }
        if (finish == FINISH_PASS && attachment->resolve_mode && is_present(tile, &attachment->resolve)) {
            if (is_only_cleared)
                fill_in_memory(tile, &attachment->resolve, attachment->clear_texel);
            else
                resolve_attachment(tile, index);
        }
    }
}
