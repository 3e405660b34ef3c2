/* Loads and stores in storage images and texel buffers whose format the shader does not know. */
#include <string.h>

#include "descriptor/sets.h"
#include "resource/objects.h"
#include "texels.h"

/* As in copy_texels.comp. Its last four invocations are out of bounds. */
enum { WIDTH = 10, HEIGHT = 6, TEXELS = WIDTH * HEIGHT, INVOCATIONS = 64 };
enum way { STORAGE_IMAGE, STORAGE_TEXELS, UNIFORM_TEXELS, WAYS };

static const VkDescriptorType descriptor_types[WAYS] = {
    VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER};

static uint32_t variant_for(enum way way, const struct texel_format *format)
{
    return 3 * way + (format->numeric == UINT ? 1 : format->numeric == SINT ? 2 : 0);
}

static struct set set_with_results(const struct buffer *results)
{
    need("shaderStorageImageReadWithoutFormat");
    need("shaderStorageImageWriteWithoutFormat");
    need("robustImageAccess2");
    struct layout_info layout = {.bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, NULL}},
                                 .binding_flags = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT};
    for (uint32_t variant = 0; variant < 3 * WAYS; variant++) {
        layout.bindings[1 + variant].type = descriptor_types[variant / 3];
        layout.bindings[1 + variant].count = 2;
    }
    struct set set = empty_set_create(&layout);
    set_write(&set, 0, 0, storage_buffer(results));
    return set;
}

static void check_loads(const struct texel_format *format, const uint8_t *texels, const uint32_t *results)
{
    for (uint32_t i = 0; i < INVOCATIONS - 1; i++) {
        color expected = {0};
        substitute_channels(format, &expected);
        if (i < TEXELS)
            decode_texel(format, texels, i, &expected);
        check_texel(format, results + 4 * i, &expected, decoding_tolerance(format), i);
    }
}

/* Values are compared and not bits, because two signed normalized codes stand for -1. */
static void check_stores(const struct texel_format *format, const uint8_t *texels, const uint8_t *copies)
{
    digest_results(copies, TEXELS * format->bytes);
    for (uint32_t i = 0; i < TEXELS; i++) {
        color original;
        color copy;
        decode_texel(format, texels, i, &original);
        decode_texel(format, copies, i, &copy);
        for (int c = 0; c < 4; c++)
            if (copy[c] != original[c])
                fail_case("channel %d of texel %u was stored as %.7g, not %.7g", c, i, copy[c], original[c]);
    }
}

TEST(storage_images_convert_every_format_both_ways)
{
    need("shaderStorageImageExtendedFormats");
    for (const struct texel_format *format = texel_formats; format->format; format++) {
        if (!(format->uses & STORAGE))
            continue;
        describe_round("format %u", format->format);
        uint8_t *texels = case_memory(TEXELS * format->bytes);
        fill_with_any_texels(format, texels, TEXELS);
        struct buffer results = zero_words(4 * INVOCATIONS);
        struct set set = set_with_results(&results);
        uint32_t variant = variant_for(STORAGE_IMAGE, format);
        struct image images[2];
        for (uint32_t i = 0; i < 2; i++) {
            images[i] =
                image_create((struct image){format->format, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
            set_write(&set, 1 + variant, i, storage_image(&images[i]));
        }
        image_write(&images[0], 0, texels, format->bytes);
        run_with_set("copy_texels.comp", variant, &set, 1);
        check_loads(format, texels, results.data);
        check_stores(format, texels, image_read(&images[1], 0, format->bytes));
    }
}

/* The views start one texel into their buffers, and end before them. */
static void check_texel_buffer(const struct texel_format *format, enum way way)
{
    struct buffer results = zero_words(4 * INVOCATIONS);
    struct set set = set_with_results(&results);
    uint32_t variant = variant_for(way, format);
    size_t size = TEXELS * format->bytes;
    uint8_t *texels[2];
    for (uint32_t i = 0; i < 2; i++) {
        struct buffer buffer = addressable_buffer_create((1 + INVOCATIONS) * format->bytes);
        fill_with_any_texels(format, buffer.data, 1 + INVOCATIONS);
        texels[i] = (uint8_t *)buffer.data + format->bytes;
        set_write_texels(&set, 1 + variant, i, descriptor_types[way],
                         texel_view_create(&buffer, format->format, format->bytes, size));
    }
    size_t rest = (INVOCATIONS - TEXELS) * format->bytes;
    void *beyond = memcpy(case_memory(rest), texels[1] + size, rest);

    run_with_set("copy_texels.comp", variant, &set, 1);
    check_loads(format, texels[0], results.data);
    if (way == STORAGE_TEXELS)
        check_stores(format, texels[0], texels[1]);
    else
        assert_int_equal(((uint32_t *)results.data)[4 * (INVOCATIONS - 1)], TEXELS);
    assert_memory_equal(texels[1] + size, beyond, rest);
}

TEST(texel_buffers_start_at_any_texel_and_end_with_their_view)
{
    need("texelBufferAlignment");
    for (const struct texel_format *format = texel_formats; format->format; format++) {
        describe_round("format %u", format->format);
        if (format->uses & BUFFER)
            check_texel_buffer(format, UNIFORM_TEXELS);
        if (format->uses & BUFFER && format->uses & STORAGE)
            check_texel_buffer(format, STORAGE_TEXELS);
    }
}
