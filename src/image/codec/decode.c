/* Decodes a box of a compressed image into its decoded plane. */
#include "image/codec/codec.h"
#include "image/split.h"

static block_decoder *const decoders[] = {
    [CODEC_BC1] = codec_decode_bc1,   [CODEC_BC2] = codec_decode_bc2,   [CODEC_BC3] = codec_decode_bc3,
    [CODEC_RGTC] = codec_decode_rgtc, [CODEC_BC6H] = codec_decode_bc6h, [CODEC_BC7] = codec_decode_bc7,
    [CODEC_ETC2] = codec_decode_etc2, [CODEC_EAC] = codec_decode_eac,   [CODEC_ASTC] = codec_decode_astc,
};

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
                decoders[format->codec](format, surface_block(&decode->blocks, at, 0, 0, 0), &texels);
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
