/* Vertex attributes: formats, strides, divisors and bounds. attribute.vert captures location 0 as it arrives. */
#include <string.h>

#include "harness/capture.h"
#include "resource/objects.h"

#define VERTICES 21

enum numeric { UNORM, SNORM, USCALED, SSCALED, HALF };

/* The widths of the channels from the lowest bit on. A format that `swaps` has blue first. */
static const struct attribute_format {
    VkFormat format;
    enum numeric numeric;
    uint8_t bits[4];
    bool swaps;
} formats[] = {
    {VK_FORMAT_R8_UNORM, UNORM, {8}, false},
    {VK_FORMAT_R8G8B8_SNORM, SNORM, {8, 8, 8}, false},
    {VK_FORMAT_B8G8R8A8_UNORM, UNORM, {8, 8, 8, 8}, true},
    {VK_FORMAT_R8G8_SSCALED, SSCALED, {8, 8}, false},
    {VK_FORMAT_R16G16B16_USCALED, USCALED, {16, 16, 16}, false},
    {VK_FORMAT_R16G16_SNORM, SNORM, {16, 16}, false},
    {VK_FORMAT_R16G16B16A16_SFLOAT, HALF, {16, 16, 16, 16}, false},
    {VK_FORMAT_A2B10G10R10_SNORM_PACK32, SNORM, {10, 10, 10, 2}, false},
    {VK_FORMAT_A2R10G10B10_UNORM_PACK32, UNORM, {10, 10, 10, 2}, true},
};

static double channel_value(enum numeric numeric, uint32_t code, int bits)
{
    double range = ldexp(1, bits);
    double signed_code = code >= range / 2 ? code - range : code;
    int exponent = (int)(code >> 10 & 31);
    switch (numeric) {
    case UNORM: return code / (range - 1);
    case SNORM: return fmax(signed_code / (range / 2 - 1), -1);
    case USCALED: return code;
    case SSCALED: return signed_code;
    default:
        return (code >> 15 ? -1 : 1) * ldexp((code & 1023) + (exponent ? 1024 : 0), (exponent ? exponent : 1) - 25);
    }
}

static void check_attribute(const struct attribute_format *format, const uint8_t *bytes, const float actual[4])
{
    uint64_t codes;
    memcpy(&codes, bytes, sizeof codes);
    for (int i = 0; i < 4; i++) {
        int bits = format->bits[i];
        double expected = bits ? channel_value(format->numeric, codes & ((1U << bits) - 1), bits) : i == 3;
        assert_float_equal(actual[format->swaps && i % 2 == 0 ? 2 - i : i], expected, 1e-6);
        codes >>= bits;
    }
}

static void check_formats(enum state_method method, uint32_t stride, uint32_t offset)
{
    /* With this bit clear in every byte, no half is infinite or a NaN. */
    struct buffer buffer = any_words(VERTICES * stride);
    uint8_t *bytes = buffer.data;
    for (size_t i = 0; i < buffer.size; i++)
        bytes[i] &= ~4;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        describe_round("format %d", formats[i].format);
        struct frame *frame = capture_frame(method, "attribute.vert");
        frame->state.input = (struct input_state){1, {{formats[i].format, stride, offset, .divisor = 1}}};
        struct capture *capture = capture_begin(frame);
        bind_vertex_buffer(frame->commands, 0, &buffer);
        vkCmdDraw(frame->commands, VERTICES, 1, 0, 0);
        assert_int_equal(capture_finish(capture), 4 * VERTICES);
        for (uint32_t vertex = 0; vertex < VERTICES; vertex++)
            check_attribute(&formats[i], bytes + vertex * stride + offset, (float *)capture->buffer.data + 4 * vertex);
    }
}

STATE_TEST(attributes_convert_to_floats_and_fill_missing_channels)
{
    check_formats(method, 12, 4);
}

TEST(legacy_attributes_need_no_alignment)
{
    need("legacyVertexAttributes");
    check_formats(METHOD_DYNAMIC, 11, 1);
}

STATE_TEST(four_doubles_fill_two_locations)
{
    const VkFormat format = VK_FORMAT_R64G64B64A64_SFLOAT;
    need("shaderFloat64");
    need_that(features_of(format).bufferFeatures & VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT, "64-bit vertex attributes");
    double attributes[VERTICES][4];
    struct frame *frame = capture_frame(method, "doubles.vert");
    frame->state.input = (struct input_state){1, {{format, sizeof *attributes, .divisor = 1}}};
    struct capture *capture = capture_begin(frame);
    for (int vertex = 0; vertex < VERTICES; vertex++) {
        for (int i = 3; i >= 0; i--) {
            attributes[vertex][i] = any_bits() / 7.0;
            capture_expect(capture, &attributes[vertex][i], 2);
        }
    }
    struct buffer buffer = buffer_create(sizeof attributes, attributes);
    bind_vertex_buffer(frame->commands, 0, &buffer);
    vkCmdDraw(frame->commands, VERTICES, 1, 0, 0);
    capture_check(capture);
}

/* Float n is n. */
static struct buffer counting_floats(uint32_t count)
{
    struct buffer buffer = buffer_create(sizeof(float) * count, NULL);
    for (uint32_t i = 0; i < count; i++)
        ((float *)buffer.data)[i] = (float)i;
    return buffer;
}

static void expect_float(struct capture *capture, uint32_t value)
{
    capture_expect(capture, (float[]){(float)value, 0, 0, 1}, 4);
}

/* Section "Vertex Input Address Calculation": only the instances after the first are divided. */
STATE_TEST(a_divisor_shares_an_attribute_among_instances)
{
    need("vertexAttributeInstanceRateZeroDivisor");
    const uint32_t divisors[] = {0, 1, 3, 16, 1000};
    const uint32_t first_instance = 5;
    const uint32_t instances = 37;
    struct buffer buffer = counting_floats(first_instance + instances);
    for (size_t i = 0; i < COUNT_OF(divisors); i++) {
        describe_round("divisor %u", divisors[i]);
        struct frame *frame = capture_frame(method, "attribute.vert");
        frame->state.input = (struct input_state){
            1, {{VK_FORMAT_R32_SFLOAT, sizeof(float), 0, VK_VERTEX_INPUT_RATE_INSTANCE, divisors[i]}}};
        struct capture *capture = capture_begin(frame);
        bind_vertex_buffer(frame->commands, 0, &buffer);
        vkCmdDraw(frame->commands, 2, instances, 0, first_instance);
        for (uint32_t vertex = 0; vertex < 2 * instances; vertex++)
            expect_float(capture, first_instance + (divisors[i] ? vertex / 2 / divisors[i] : 0));
        capture_check(capture);
    }
}

TEST(a_binding_has_the_stride_and_the_size_that_it_is_bound_with)
{
    need("robustBufferAccess2");
    need("nullDescriptor");
    struct buffer buffer = counting_floats(100);
    struct frame *frame = capture_frame(METHOD_OBJECTS, "attribute.vert");
    frame->state.input = (struct input_state){1, {{VK_FORMAT_R32_SFLOAT, 64, .divisor = 1}}};
    struct capture *capture = capture_begin(frame);
    for (uint32_t step = 0; step < 4; step++) {
        const uint32_t first = 7;
        const uint32_t count = 40;
        VkDeviceSize offset = sizeof(float) * first;
        VkDeviceSize size = sizeof(float) * count;
        VkDeviceSize stride = sizeof(float) * step;
        vkCmdBindVertexBuffers2(frame->commands, 0, 1, &buffer.handle, &offset, &size, &stride);
        vkCmdDraw(frame->commands, VERTICES, 1, 0, 0);
        for (uint32_t i = 0; i < VERTICES; i++)
            expect_float(capture, i * step < count ? first + i * step : 0);
    }
    vkCmdBindVertexBuffers(frame->commands, 0, 1, &(VkBuffer){VK_NULL_HANDLE}, &(VkDeviceSize){0});
    vkCmdDraw(frame->commands, 1, 1, 0, 0);
    expect_float(capture, 0);
    capture_check(capture);
}
