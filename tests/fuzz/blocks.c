/* The block decoders. An input is a format, a width, a height, and the blocks. */
#include "image/transfer.h"
#include "target.h"

enum {
    HEADER_BYTES = 3,
    CORE_FORMATS = VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1 - VK_FORMAT_BC1_RGB_UNORM_BLOCK,
};

/* The numbers past the core formats go through them again, with each of ASTC's decode modes. */
static const struct format *format_numbered(uint8_t number)
{
    static const VkFormat modes[] = {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R8G8B8A8_UNORM,
                                     VK_FORMAT_E5B9G9R9_UFLOAT_PACK32};
    const struct format *format = format_get(VK_FORMAT_BC1_RGB_UNORM_BLOCK + number % CORE_FORMATS);
    unsigned turn = number / CORE_FORMATS;
    return turn ? format_with_decode_mode(format, modes[turn % ARRAY_SIZE(modes)]) : format;
}

static struct surface surface_of(const struct format *format, uint32_t width, uint32_t height, int filler)
{
    uint32_t pitch = divide_up(width, format->block_width) * format->block_bytes;
    size_t size = pitch * divide_up(height, format->block_height);
    uint8_t *texels = malloc(size);
    REQUIRE(texels);
    return (struct surface){memset(texels, filler, size), format, width, height, 1, 1, pitch,
                            .slice_pitch = size,          size};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < HEADER_BYTES)
        return 0;
    const struct format *format = format_numbered(data[0]);
    uint32_t width = 1 + data[1] % 16, height = 1 + data[2] % 16;
    struct surface blocks = surface_of(format, width, height, 0), decoded[2];
    memcpy(blocks.texels, data + HEADER_BYTES, MIN(size - HEADER_BYTES, blocks.slice_pitch));

    /* Every texel is written, whatever was there. */
    for (int i = 0; i < 2; i++) {
        decoded[i] = surface_of(format_get(format->decoded), width, height, -i);
        transfer_decode(NULL, &(struct transfer_decode){blocks, decoded[i], {.extent = {width, height, 1}}});
    }
    REQUIRE(memcmp(decoded[0].texels, decoded[1].texels, decoded[0].slice_pitch) == 0);
    free(blocks.texels);
    free(decoded[0].texels);
    free(decoded[1].texels);
    return 0;
}
