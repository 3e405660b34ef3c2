/*
 * Resolves multisampled texels (Vulkan, "Resolving Multisample Images"). Floats are averaged in pairs, and then the
 * pairs in pairs, so that equal samples resolve to exactly their own value.
 */
#include "image/split.h"
#include "image/texel_run.h"

enum { MAX_SAMPLES_LOG2 = 6, SRGB_SPAN = 16 };

/* The samples of some contiguous texels. */
struct samples {
    const uint8_t *first;
    uint64_t pitch;
    uint32_t count;
};

static struct samples advanced(struct samples samples, size_t bytes)
{
    samples.first += bytes;
    return samples;
}

/*
 * Leaves the average in partial[0]. `partial` is a stack of averages of 2^k samples each. After each sample, those of
 * equal size are merged, like the carries of a binary counter.
 */
static void average_run(const struct format *format, struct samples samples, uint32_t count, struct texel_run *partial)
{
    unsigned top = 0;
    for (uint32_t sample = 0; sample < samples.count; sample++, top++) {
        texel_run_unpack(format, samples.first + sample * samples.pitch, count, &partial[top]);
        for (uint32_t carry = sample; carry & 1; carry >>= 1, top--)
            texel_run_interpolate(&partial[top - 1], &partial[top], 0.5F, count, &partial[top - 1]);
    }
}

/*
 * The minimum or maximum, which only depth and stencil have. A stencil value's bits, read as a float, are a denormal,
 * and denormals are ordered like their bits.
 */
static void extreme_run(const struct format *format, bool wants_minimum, struct samples samples, uint32_t count,
                        struct texel_run runs[2])
{
    texel_run_unpack(format, samples.first, count, &runs[0]);
    for (uint32_t sample = 1; sample < samples.count; sample++) {
        texel_run_unpack(format, samples.first + sample * samples.pitch, count, &runs[1]);
        for (uint32_t i = 0; i < group_count(count); i++) {
            f32x8 *best = &runs[0].groups[i].vectors[0];
            f32x8 other = runs[1].groups[i].vectors[0];
            *best = wants_minimum ? f32x8_min(*best, other) : f32x8_max(*best, other);
        }
    }
}

/*
 * The alpha of an sRGB format must round ties up, as average_bytes() does for other 8-bit UNORM channels. The nudge is
 * far below the step between averages, which is 1/samples of a code, so it changes nothing else.
 */
static void round_alpha_up(struct texel_run *run, uint32_t count)
{
    for (uint32_t i = 0; i < group_count(count); i++)
        run->groups[i].vectors[3] += 0x1p-16F;
}

static void resolve_general(const struct format *format, VkResolveModeFlagBits mode, struct samples samples,
                            uint8_t *target, uint32_t count)
{
    struct format codes = format_as_codes(format);
    struct texel_run runs[MAX_SAMPLES_LOG2 + 1];
    for (size_t done = 0; done < count; done += RUN_TEXELS) {
        uint32_t length = MIN(count - done, RUN_TEXELS);
        size_t offset = done * format->block_bytes;
        if (mode == VK_RESOLVE_MODE_AVERAGE_BIT)
            average_run(&codes, advanced(samples, offset), length, runs);
        else
            extreme_run(&codes, mode == VK_RESOLVE_MODE_MIN_BIT, advanced(samples, offset), length, runs);
        if (format->numeric == NUMERIC_SRGB)
            round_alpha_up(&runs[0], length);
        texel_run_pack(&codes, &runs[0], length, target + offset);
    }
}

/* Sums the even and the odd bytes apart, in 16-bit lanes, and rounds ties up. */
static void average_bytes(struct samples samples, uint8_t *target, size_t size)
{
    int shift = __builtin_ctz(samples.count);
    size_t i = 0;
    for (; i + VECTOR_BYTES <= size; i += VECTOR_BYTES) {
        u16x16 even = (u16x16){0} + (uint16_t)(samples.count / 2);
        u16x16 odd = even;
        for (uint32_t sample = 0; sample < samples.count; sample++) {
            u16x16 pairs = *(const u16x16 *)(samples.first + sample * samples.pitch + i);
            even += pairs & 0xff;
            odd += pairs >> 8;
        }
        *(u16x16 *)(target + i) = even >> shift | odd >> shift << 8;
    }
    for (; i < size; i++) {
        unsigned sum = samples.count / 2;
        for (uint32_t sample = 0; sample < samples.count; sample++)
            sum += samples.first[sample * samples.pitch + i];
        target[i] = (uint8_t)(sum >> shift);
    }
}

static ALWAYS_INLINE f32x8 load_floats(const uint8_t *values, size_t bytes)
{
    return bytes == 2 ? f32x8_from_halves(*(const u16x8 *)values) : *(const f32x8 *)values;
}

/* Averages four samples of `count` 16- or 32-bit floats, regardless of channels. `count` is a multiple of 8. */
static ALWAYS_INLINE void average_four_floats(size_t bytes, struct samples samples, uint8_t *target, size_t count)
{
    f32x8 half = f32x8_all(0.5F);
    for (size_t i = 0; i < count * bytes; i += VECTOR_LANES * bytes) {
        const uint8_t *low = samples.first + i;
        const uint8_t *high = low + 2 * samples.pitch;
        f32x8 mean =
            interpolate(interpolate(load_floats(low, bytes), load_floats(low + samples.pitch, bytes), half),
                        interpolate(load_floats(high, bytes), load_floats(high + samples.pitch, bytes), half), half);
        if (bytes == 2)
            *(u16x8 *)(target + i) = f32x8_to_halves(mean);
        else
            *(f32x8 *)(target + i) = mean;
    }
}

static void average_floats(const struct format *format, struct samples samples, uint8_t *target, uint32_t count)
{
    uint32_t done = samples.count == 4 ? count - count % VECTOR_LANES : 0;
    size_t size = (size_t)done * format->block_bytes;
    if (format->channels[0].bits == 16)
        average_four_floats(2, samples, target, size / 2);
    else
        average_four_floats(4, samples, target, size / 4);
    resolve_general(format, VK_RESOLVE_MODE_AVERAGE_BIT, advanced(samples, size), target + size, count - done);
}

static bool samples_agree(struct samples samples, size_t size)
{
    for (uint32_t sample = 1; sample < samples.count; sample++) {
        if (memcmp(samples.first, samples.first + sample * samples.pitch, size) != 0)
            return false;
    }
    return true;
}

/*
 * Away from triangle edges all samples agree, and the costly conversion to linear and back would return the same codes.
 * So spans whose samples agree are copied, and only the others take the general path.
 */
static void average_srgb(const struct format *format, struct samples samples, uint8_t *target, uint32_t count)
{
    size_t bytes = format->block_bytes;
    for (uint32_t start = 0, end = 0; start < count; start = end + SRGB_SPAN) {
        end = start;
        while (end + SRGB_SPAN <= count && !samples_agree(advanced(samples, end * bytes), SRGB_SPAN * bytes))
            end += SRGB_SPAN;
        if (end + SRGB_SPAN > count)
            end = count;
        else
            memmove(target + end * bytes, samples.first + end * bytes, SRGB_SPAN * bytes);
        if (end > start)
            resolve_general(format, VK_RESOLVE_MODE_AVERAGE_BIT, advanced(samples, start * bytes),
                            target + start * bytes, end - start);
    }
}

void transfer_resolve_texels(const struct format *format, VkResolveModeFlagBits mode, uint32_t samples,
                             const uint8_t *source, uint64_t sample_pitch, uint8_t *target, uint32_t count)
{
    struct samples all = {source, sample_pitch, samples};
    size_t size = (size_t)count * format->block_bytes;
    if (mode == VK_RESOLVE_MODE_MIN_BIT || mode == VK_RESOLVE_MODE_MAX_BIT)
        resolve_general(format, mode, all, target, count);
    else if (mode != VK_RESOLVE_MODE_AVERAGE_BIT || format_is_integer(format) || format_has_64_bit_channels(format))
        memmove(target, source, size);
    else if (format->numeric == NUMERIC_UNORM && format_is_array_of(format, 8))
        average_bytes(all, target, size);
    else if (format->numeric == NUMERIC_SFLOAT)
        average_floats(format, all, target, count);
    else if (format->numeric == NUMERIC_SRGB)
        average_srgb(format, all, target, count);
    else
        resolve_general(format, VK_RESOLVE_MODE_AVERAGE_BIT, all, target, count);
}

static void resolve_box(const void *job, const struct box *box)
{
    const struct transfer_resolve *resolve = job;
    const struct surface *source = &resolve->copy.source;
    VkOffset3D target_origin = box_translated_offset(box, resolve->copy.source_box.offset, resolve->copy.target_offset);
    for (uint32_t slice = 0; slice < box->extent.depth; slice++) {
        for (uint32_t row = 0; row < box->extent.height; row++)
            transfer_resolve_texels(source->format, resolve->mode, source->samples,
                                    surface_block(source, box->offset, row, slice, 0), source->sample_pitch,
                                    surface_block(&resolve->copy.target, target_origin, row, slice, 0),
                                    box->extent.width);
    }
}

enum { STAGED_TEXELS = 32, STAGED_BYTES = STAGED_TEXELS * MAX_TILED_BLOCK_BYTES };

/* The same where a surface is tiled, for a box of up to STAGED_TEXELS columns. All samples of a texel share a tile. */
static void resolve_tiled_box(const void *job, const struct box *box)
{
    const struct transfer_resolve *resolve = job;
    const struct surface *source = &resolve->copy.source;
    struct box target = {box_translated_offset(box, resolve->copy.source_box.offset, resolve->copy.target_offset),
                         box->extent};
    uint8_t resolved[STAGED_BYTES];
    for (uint32_t row = 0; row < box->extent.height * box->extent.depth; row++) {
        VkOffset3D from = box_row_start(box, row);
        for (uint32_t done = 0, run; done < box->extent.width; done += run, from.x += (int32_t)run) {
            run = surface_run_length(source, from.x, box->extent.width - done);
            transfer_resolve_texels(source->format, resolve->mode, source->samples, surface_address(source, from, 0),
                                    source->sample_pitch, resolved + (size_t)done * source->format->block_bytes, run);
        }
        surface_write_row(&resolve->copy.target, box_row_start(&target, row), 0, box->extent.width, resolved);
    }
}

void transfer_resolve(struct pool *pool, const struct transfer_resolve *resolve)
{
    surface_expect_write(&resolve->copy.target,
                         (struct box){resolve->copy.target_offset, resolve->copy.source_box.extent});
    bool is_tiled = surface_is_tiled(&resolve->copy.source) || surface_is_tiled(&resolve->copy.target);
    transfer_parallel_for(pool, resolve->copy.source_box, is_tiled ? STAGED_TEXELS : TUNE_TRANSFER_TASK_TEXELS,
                          TUNE_TRANSFER_TASK_TEXELS, is_tiled ? resolve_tiled_box : resolve_box, resolve);
}
