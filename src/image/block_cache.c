#include "image/block_cache.h"

#include "image/decoded_copy.h"
#include "util/holes.h"
#include "util/tuning.h"

enum { RECIPROCAL_BITS = 20 };

/* (x * reciprocal(side)) >> RECIPROCAL_BITS is x / side while x * side < 2^RECIPROCAL_BITS. */
static uint32_t reciprocal(uint32_t side)
{
    return ((1U << RECIPROCAL_BITS) + side - 1) / side;
}

static const uint8_t *tiled_block(const struct decoded_copy *image, uint32_t level, VkOffset3D block)
{
    struct surface surface = plane_surface_at(&image->block_layout->planes[0], image->blocks, level);
    return surface_address(&surface, block, 0);
}

/* Answers the requests, and returns how many blocks it had to decode. The sizes are constants once this is inlined. */
static ALWAYS_INLINE uint32_t read_texels(const struct decoded_copy *image, struct block_cache *cache, uint64_t corners,
                                          uint64_t lanes, size_t block_bytes, size_t texel_bytes, bool is_tiled)
{
    const struct format *format = image->format;
    uint32_t width = format->block_width;
    uint32_t height = format->block_height;
    uint64_t per_width = reciprocal(width);
    uint64_t per_height = reciprocal(height);
    uint32_t misses = 0;
    for (size_t lane = 0; lane < lanes; lane++) {
        uint32_t number = cache->words[0][1][lane] >> 16;
        const struct level_layout *level = &image->block_layout->planes[0].levels[number];
        for (size_t corner = 0; corner < corners; corner++) {
            uint32_t x = cache->words[corner][0][lane] & 0xffff;
            uint32_t y = cache->words[corner][0][lane] >> 16;
            uint32_t slice = cache->words[corner][1][lane] & 0xffff;
            assert(x < level->width && y < level->height && slice < level->slices);
            uint64_t column = x * per_width >> RECIPROCAL_BITS;
            uint64_t row = y * per_height >> RECIPROCAL_BITS;
            uint64_t bytes[2] = {0};
            memcpy(bytes,
                   is_tiled ? tiled_block(image, number, (VkOffset3D){(int32_t)column, (int32_t)row, (int32_t)slice})
                            : image->blocks + level->offset + slice * level->slice_pitch + row * level->row_pitch +
                                  column * block_bytes,
                   block_bytes);

            /* A square of 16 by 16 blocks has no conflicts. Levels and slices start at different entries. */
            struct cached_block *entry =
                &cache->entries[(column + 16 * row + (uint64_t)(number + slice) * 136) % BLOCK_CACHE_ENTRIES];
            if (UNLIKELY(entry->format != format || entry->bytes[0] != bytes[0] || entry->bytes[1] != bytes[1])) {
                entry->format = format;
                memcpy(entry->bytes, bytes, sizeof bytes);
                codec_decode_block(format, (const uint8_t *)entry->bytes, &entry->texels);
                misses++;
            }
            uint64_t texel = 0;
            memcpy(&texel, entry->texels.bytes + ((y - row * height) * width + x - column * width) * texel_bytes,
                   texel_bytes);
            cache->words[corner][0][lane] = (uint32_t)texel;
            cache->words[corner][1][lane] = (uint32_t)(texel >> 32);
        }
    }
    return misses;
}

static uint32_t read_sized_texels(const struct decoded_copy *image, struct block_cache *cache, uint64_t corners,
                                  uint64_t lanes)
{
    size_t texel_bytes = image->layout.format->block_bytes;
    assert(texel_bytes <= sizeof(uint64_t));
    if (texel_bytes != 4)
        return read_texels(image, cache, corners, lanes, image->format->block_bytes, texel_bytes, false);
    return image->format->block_bytes == 8 ? read_texels(image, cache, corners, lanes, 8, 4, false)
                                           : read_texels(image, cache, corners, lanes, 16, 4, false);
}

void block_cache_read(struct decoded_copy *image, struct block_cache *cache, uint64_t corners, uint64_t lanes)
{
    assert(corners <= BLOCK_READ_CORNERS && lanes <= BLOCK_READ_LANES);
    uint32_t levels = 0;
    for (size_t lane = 0; lane < lanes; lane++)
        levels |= 1U << (cache->words[0][1][lane] >> 16);
    uint32_t misses = read_sized_texels(image, cache, corners, lanes);

    /* One level that is not ready sends the whole vector here. The smallest of them pays. */
    uint32_t missing = levels & ~decoded_copy_ready_levels(image);
    uint32_t block_texels = image->format->block_width * image->format->block_height;
    if (image->is_allowed && missing)
        decoded_copy_charge(image, 31 - __builtin_clz(missing),
                            (uint32_t)(corners * lanes) + misses * block_texels * TUNE_DECODED_TEXEL_READS / 2);
}

void block_cache_read_tiled(struct decoded_copy *image, struct block_cache *cache, uint64_t corners, uint64_t lanes)
{
    read_texels(image, cache, corners, lanes, image->format->block_bytes, image->layout.format->block_bytes, true);
}

void block_cache_find_holes(struct decoded_copy *image, struct block_cache *cache, uint64_t corners, uint64_t lanes)
{
    for (size_t corner = 0; corner < corners; corner++) {
        for (size_t lane = 0; lane < lanes; lane++) {
            uint32_t *place = &cache->words[corner][0][lane];
            uint32_t picture = cache->words[corner][1][lane];
            VkOffset3D block = {(uint16_t)*place / image->format->block_width,
                                (uint16_t)(*place >> 16) / image->format->block_height, (uint16_t)picture};
            *place = float_bits(holes_contain(tiled_block(image, picture >> 16, block)) ? 1 : 0);
        }
    }
}
