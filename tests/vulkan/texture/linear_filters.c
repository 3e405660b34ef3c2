/* The error bounds of Tuff's linear filters, and the shortcuts that a vector takes if all its lanes allow them. */
#include <string.h>

#include "harness/harness.h"

enum { SIDE = 32, TEXELS = SIDE * SIDE, POINTS = 4 * TEXELS, ONE_TEXEL = 256, MAX_TEXEL_BYTES = 16 };

struct layout {
    VkFormat format;
    uint32_t bytes;
};

/* In 256ths of a texel, from the centre of the first. */
struct point {
    uint32_t x, y;
};

struct texture {
    struct image image;
    VkSampler sampler;
};

static struct texture texture_of(struct layout layout, const void *texels, VkSamplerAddressMode mode)
{
    if (!device_is_tuff())
        skip_case("another driver's filters may be less exact");
    describe_round("format %d, address mode %d", layout.format, mode);
    struct image image = image_create((struct image){layout.format, SIDE, SIDE, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image_write(&image, 0, texels, layout.bytes);
    return (struct texture){image, sampler_create(sampler_info(VK_FILTER_LINEAR, mode, 1))};
}

static const vec4 *sample_points(const struct texture *texture, const struct point *points)
{
    struct buffer coordinates = buffer_create(sizeof(float[POINTS][2]), NULL);
    struct buffer results = buffer_create(sizeof(vec4[POINTS]), NULL);
    float(*uv)[2] = coordinates.data;
    for (size_t i = 0; i < POINTS; i++) {
        uv[i][0] = ((float)points[i].x / ONE_TEXEL + 0.5f) / SIDE;
        uv[i][1] = ((float)points[i].y / ONE_TEXEL + 0.5f) / SIDE;
    }
    struct set set = SET_OF(sampled_image(&texture->image, texture->sampler), storage_buffer(&coordinates),
                            storage_buffer(&results));
    struct pipeline pipeline = compute_pipeline_create("sample_points.comp", 0, &set);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, POINTS / 64, 1, 1);
    commands_run(commands);
    digest_results(results.data, results.size);
    return results.data;
}

/* Texels are equal within squares of `step` on a side. Each byte of a texel takes all 256 values. */
static const uint8_t *every_code(uint32_t bytes, uint32_t step)
{
    uint8_t *texels = case_memory((size_t)TEXELS * bytes);
    for (uint32_t i = 0; i < TEXELS * bytes; i++) {
        uint32_t texel = i / bytes, byte = i % bytes;
        uint32_t square = texel / SIDE / step * (SIDE / step) + texel % SIDE / step;
        texels[i] = (uint8_t)(square * (1 + 74 * byte) + 61 * byte);
    }
    return texels;
}

enum weights { NO_WEIGHTS, ALONG_X, ALONG_Y, ALONG_BOTH };

/* Points at every `step`th texel of every `step`th row, moved by any part of a texel along some axes. */
static struct point *points_at_texels(uint32_t step, enum weights weights)
{
    struct point *points = case_memory(sizeof *points * POINTS);
    uint32_t across = SIDE / step;
    for (uint32_t i = 0; i < POINTS; i++)
        points[i] =
            (struct point){i % across * step * ONE_TEXEL + (weights & ALONG_X ? any_below(ONE_TEXEL) : 0),
                           i / across % across * step * ONE_TEXEL + (weights & ALONG_Y ? any_below(ONE_TEXEL) : 0)};
    return points;
}

/* Mixes the four values around a point of a repeating image. */
static double mix_around(const double values[TEXELS], struct point point)
{
    double sum = 0;
    for (uint32_t corner = 0; corner < 4; corner++) {
        uint32_t right = corner & 1, below = corner >> 1;
        double x = (double)(point.x % ONE_TEXEL) / ONE_TEXEL, y = (double)(point.y % ONE_TEXEL) / ONE_TEXEL;
        double weight = (right ? x : 1 - x) * (below ? y : 1 - y);
        if (weight > 0)
            sum += weight * values[(point.y / ONE_TEXEL + below) % SIDE * SIDE + (point.x / ONE_TEXEL + right) % SIDE];
    }
    return sum;
}

struct byte_format {
    struct layout layout;
    bool is_srgb;
    uint32_t channel_of_byte[4];
};

static double decode(double code, bool is_srgb)
{
    double unit = fmin(fmax(code / UINT8_MAX, 0), 1);
    return !is_srgb ? unit : unit <= 0.04045 ? unit / 12.92 : pow((unit + 0.055) / 1.055, 2.4);
}

/* The bounds are those that src/lower/texture/byte_filters.c derives, in codes. A float's rounding comes on top. */
static void check_bounds(const struct byte_format *format, enum weights weights)
{
    const double srgb_error = 0.08, unorm_error = 1.0 / 256, rounding = 0x1p-22;
    uint32_t bytes = format->layout.bytes;
    const uint8_t *texels = every_code(bytes, 1);
    const struct point *points = points_at_texels(1, weights);
    struct texture texture = texture_of(format->layout, texels, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    const vec4 *results = sample_points(&texture, points);
    for (uint32_t byte = 0; byte < bytes; byte++) {
        uint32_t channel = format->channel_of_byte[byte];
        bool is_srgb = format->is_srgb && channel < 3;
        double error = is_srgb ? srgb_error : unorm_error, lows[TEXELS], highs[TEXELS];
        for (size_t i = 0; i < TEXELS; i++) {
            lows[i] = decode(texels[i * bytes + byte] - error, is_srgb);
            highs[i] = decode(texels[i * bytes + byte] + error, is_srgb);
        }
        for (size_t i = 0; i < POINTS; i++) {
            double low = mix_around(lows, points[i]), high = mix_around(highs, points[i]), value = results[i][channel];
            if (!(value >= low * (1 - rounding) && value <= fmin(high * (1 + rounding), 1)))
                fail_case("channel %u of point %zu is %.9g, not from %.9g to %.9g", channel, i, value, low, high);
        }
    }
}

TEST(every_byte_is_decoded_and_filtered_within_the_bound)
{
    static const struct byte_format formats[] = {
        {{VK_FORMAT_R8G8B8A8_SRGB, 4}, true, {0, 1, 2, 3}},
        {{VK_FORMAT_B8G8R8A8_SRGB, 4}, true, {2, 1, 0, 3}},
        {{VK_FORMAT_R8G8_SRGB, 2}, true, {0, 1}},
        {{VK_FORMAT_R8_SRGB, 1}, true, {0}},
        {{VK_FORMAT_R8G8B8A8_UNORM, 4}, false, {0, 1, 2, 3}},
    };
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        check_bounds(&formats[i], NO_WEIGHTS);
        check_bounds(&formats[i], ALONG_BOTH);
    }
}

/* Samples the points, and again with a lane in every four that allows no shortcut. The others must keep their bits. */
static const vec4 *sample_both_ways(const struct texture *texture, const struct point *points)
{
    const vec4 *results = sample_points(texture, points);
    for (size_t odd_lane = 0; odd_lane < 4; odd_lane += 3) {
        struct point *mixed = memcpy(case_memory(sizeof *mixed * POINTS), points, sizeof *mixed * POINTS);
        for (size_t i = odd_lane; i < POINTS; i += 4)
            mixed[i] = (struct point){ONE_TEXEL + 77, ONE_TEXEL + 150};
        const vec4 *general = sample_points(texture, mixed);
        for (size_t i = 0; i < POINTS; i++)
            if (i % 4 != odd_lane)
                check_words((const uint32_t *)&results[i], (const uint32_t *)&general[i], 4);
    }
    return results;
}

/* All four corners of each point are equal. As floats, the bytes include NaNs and denormals. */
TEST(texel_centres_and_equal_corners_give_the_bits_of_the_general_filter)
{
    static const struct layout layouts[] = {
        {VK_FORMAT_R8G8B8A8_SRGB, 4},  {VK_FORMAT_B8G8R8A8_SRGB, 4},       {VK_FORMAT_R8_SRGB, 1},
        {VK_FORMAT_R8G8B8A8_UNORM, 4}, {VK_FORMAT_R16G16B16A16_SFLOAT, 8}, {VK_FORMAT_R32G32B32A32_SFLOAT, 16},
        {VK_FORMAT_R16G16_UNORM, 4},
    };
    for (const struct layout *layout = layouts; layout < layouts + COUNT_OF(layouts); layout++) {
        struct texture texture =
            texture_of(*layout, every_code(layout->bytes, 2), VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
        for (enum weights weights = NO_WEIGHTS; weights <= ALONG_BOTH; weights++)
            sample_both_ways(&texture, points_at_texels(2, weights));
    }
}

struct float_format {
    struct layout layout;
    uint32_t channels;
};

/* The texels that the points weigh are small powers of two, whose mixes are exact. All others are infinite. */
static void check_infinite_neighbours(const struct float_format *format, enum weights weights)
{
    uint32_t channel_bytes = format->layout.bytes / format->channels;
    uint8_t texels[TEXELS * MAX_TEXEL_BYTES];
    double values[TEXELS];
    for (size_t i = 0; i < TEXELS; i++) {
        bool is_weighed = (i % 2 == 0 || weights & ALONG_X) && (i / SIDE % 2 == 0 || weights & ALONG_Y);
        uint32_t exponent = any_below(4);
        values[i] = is_weighed ? 1U << exponent : exponent % 2 ? INFINITY : -INFINITY;
        float single = (float)values[i];
        uint16_t half = is_weighed ? (15 + exponent) << 10 : single > 0 ? 0x7c00 : 0xfc00;
        for (size_t channel = 0; channel < format->channels; channel++)
            memcpy(&texels[(i * format->channels + channel) * channel_bytes],
                   channel_bytes == sizeof half ? (void *)&half : &single, channel_bytes);
    }
    const VkSamplerAddressMode modes[] = {VK_SAMPLER_ADDRESS_MODE_REPEAT, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
    for (size_t mode = 0; mode < COUNT_OF(modes); mode++) {
        struct texture texture = texture_of(format->layout, texels, modes[mode]);
        const struct point *points = points_at_texels(2, weights);
        const vec4 *results = sample_both_ways(&texture, points);
        for (size_t i = 0; i < POINTS; i++)
            for (uint32_t channel = 0; channel < format->channels; channel++)
                if (results[i][channel] != mix_around(values, points[i]))
                    fail_case("point %zu is %g, not %g", i, results[i][channel], mix_around(values, points[i]));
    }
}

TEST(an_infinite_neighbour_without_weight_changes_nothing)
{
    static const struct float_format formats[] = {
        {{VK_FORMAT_R16_SFLOAT, 2}, 1},
        {{VK_FORMAT_R32_SFLOAT, 4}, 1},
        {{VK_FORMAT_R16G16B16A16_SFLOAT, 8}, 4},
        {{VK_FORMAT_R32G32B32A32_SFLOAT, 16}, 4},
    };
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        for (enum weights weights = NO_WEIGHTS; weights < ALONG_BOTH; weights++)
            check_infinite_neighbours(&formats[i], weights);
}
