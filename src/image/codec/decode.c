/* Decodes a box of a compressed image into an uncompressed one. */
#include "image/codec/codec.h"
#include "image/split.h"
#include "os/pages.h"

static block_decoder *const decoders[] = {
    [CODEC_BC1] = codec_decode_bc1,          [CODEC_BC2] = codec_decode_bc2,   [CODEC_BC3] = codec_decode_bc3,
    [CODEC_RGTC] = codec_decode_rgtc,        [CODEC_BC6H] = codec_decode_bc6h, [CODEC_BC7] = codec_decode_bc7,
    [CODEC_ETC2] = codec_decode_etc2,        [CODEC_EAC] = codec_decode_eac,   [CODEC_ASTC] = codec_decode_astc,
    [CODEC_ASTC_UNORM8] = codec_decode_astc,
};

void codec_decode_block(const struct format *format, const uint8_t *block, union block_texels *texels)
{
    decoders[format->codec](format, block, texels);
}

static ALWAYS_INLINE void copy_rows(uint8_t *target, size_t target_pitch, const uint8_t *source, size_t source_pitch,
                                    size_t size, uint32_t rows)
{
    for (size_t row = 0; row < rows; row++)
        memcpy(target + row * target_pitch, source + row * source_pitch, size);
}

/* Blocks at the right and bottom edges may reach past the image. */
static void store_block(const struct transfer_decode *decode, const union block_texels *texels, VkOffset3D block)
{
    const struct format *format = decode->blocks.format;
    const struct surface *decoded = &decode->decoded;
    VkOffset3D origin = {block.x * format->block_width, block.y * format->block_height, block.z};
    uint8_t *target = surface_block(decoded, origin, 0, 0, 0);
    size_t pitch = (size_t)format->block_width * decoded->format->block_bytes;
    size_t size = (size_t)MIN(format->block_width, decoded->width - origin.x) * decoded->format->block_bytes;
    uint32_t rows = MIN(format->block_height, decoded->height - origin.y);

    /* With a constant size, the copy of a row compiles to a single move. */
    switch (size) {
    case 4: copy_rows(target, decoded->row_pitch, texels->bytes, pitch, 4, rows); break;
    case 8: copy_rows(target, decoded->row_pitch, texels->bytes, pitch, 8, rows); break;
    case 16: copy_rows(target, decoded->row_pitch, texels->bytes, pitch, 16, rows); break;
    case 32: copy_rows(target, decoded->row_pitch, texels->bytes, pitch, 32, rows); break;
    default: copy_rows(target, decoded->row_pitch, texels->bytes, pitch, size, rows); break;
    }
}

static void decode_box(const void *job, const struct box *box)
{
    const struct transfer_decode *decode = job;
    const struct format *format = decode->blocks.format;
    VkOffset3D start = box->offset;
    VkOffset3D at;
    for (at.z = start.z; at.z < start.z + (int32_t)box->extent.depth; at.z++) {
        for (at.y = start.y; at.y < start.y + (int32_t)box->extent.height; at.y++) {
            for (at.x = start.x; at.x < start.x + (int32_t)box->extent.width; at.x++) {
                union block_texels texels;
                codec_decode_block(format, surface_block(&decode->blocks, at, 0, 0, 0), &texels);
                store_block(decode, &texels, at);
            }
        }
    }
}

static uint32_t clipped_length(int32_t start, uint32_t length, uint32_t limit)
{
    return (uint32_t)start < limit ? MIN(length, limit - start) : 0;
}

void transfer_decode(struct pool *pool, const struct transfer_decode *decode)
{
    const struct format *format = decode->blocks.format;
    struct box box = decode->box;
    box.extent.width = clipped_length(box.offset.x, box.extent.width, decode->decoded.width);
    box.extent.height = clipped_length(box.offset.y, box.extent.height, decode->decoded.height);
    box.extent.depth = clipped_length(box.offset.z, box.extent.depth, decode->decoded.slices);
    if (!box.extent.width || !box.extent.height)
        return;
    uint32_t blocks = TUNE_TRANSFER_TASK_TEXELS / (format->block_width * format->block_height);
    transfer_parallel_for(pool, transfer_box_in_blocks(format, box), blocks, blocks, decode_box, decode);
}

/* The decoded source has the whole level's width and height, but only the part that is read takes memory. */
bool transfer_blit_compressed(struct pool *pool, const struct transfer_blit *blit)
{
    struct transfer_decode decode = {.blocks = blit->source, .box = transfer_blit_reach(blit)};
    int32_t first_slice = decode.box.offset.z;
    decode.box.offset.z = 0;
    surface_skip_slices(&decode.blocks, first_slice);
    decode.blocks.slices = decode.box.extent.depth;

    struct surface *decoded = &decode.decoded;
    *decoded = decode.blocks;
    decoded->format = format_get(blit->source.format->decoded);
    decoded->row_pitch = (uint32_t)align_up((uint64_t)decoded->width * decoded->format->block_bytes, CACHE_LINE);
    decoded->slice_pitch = decoded->sample_pitch = (uint64_t)decoded->row_pitch * decoded->height;
    struct pages pages = {0};
    if (!pages_reserve(&pages, decoded->slice_pitch * decoded->slices + OVERREAD_BYTES))
        return false;
    decoded->texels = pages.bytes;
    transfer_decode(pool, &decode);

    struct transfer_blit plain = *blit;
    plain.source = *decoded;
    plain.source_corners[0].z -= first_slice;
    plain.source_corners[1].z -= first_slice;
    transfer_blit(pool, &plain);
    pages_free(&pages);
    return true;
}
