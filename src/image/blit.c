/*
 * Blits (Vulkan, "Image Copies With Scaling"): the general path, and the choice of a faster one.
 *
 * A blit filters along x, then y, then z. Source rows are cached once they are filtered along x, because magnification
 * uses each for several target rows.
 */
#include "image/blit.h"

#include <stdlib.h>

#include "image/split.h"

enum { WEIGHT_ONE = 1 << 24 };

/* How target coordinates map to source coordinates along one axis. */
struct axis {
    int64_t source_start, source_length; /* the length is negative if the blit mirrors */
    int64_t target_start, target_length;
    int64_t source_last;
    bool is_filtered;
};

/* The two source texels of a target texel along one axis. */
struct blit_taps {
    uint32_t first, second;
    float weight; /* of the second */
};

struct blit_job {
    const struct transfer_blit *blit;
    struct axis x, y, z;
    struct format source_format, target_format;
    row_reader *read;
    row_writer *write;
    bool swaps_red_and_blue;
};

struct row_cache {
    const uint8_t *rows[2];
    struct texel_run runs[2];
};

static struct axis axis_between(int64_t source_start, int64_t source_end, int64_t target_start, int64_t target_end,
                                uint32_t source_size, bool is_linear)
{
    bool backwards = target_end < target_start;
    struct axis axis = {
        .source_start = backwards ? source_end : source_start,
        .source_length = backwards ? source_start - source_end : source_end - source_start,
        .target_start = MIN(target_start, target_end),
        .target_length = llabs(target_end - target_start),
        .source_last = (int64_t)source_size - 1,
    };
    axis.is_filtered = is_linear && llabs(axis.source_length) != axis.target_length;
    return axis;
}

/*
 * The centre of target texel t lies at this source coordinate:
 *
 *     u = source_start + (t - target_start + 1/2) * source_length / target_length
 *
 * We keep u as a fraction over 2 * target_length, so that no rounding can pick the wrong texel. Nearest filtering takes
 * texel floor(u). Linear filtering takes floor(u - 1/2) and the next, weighted by the fraction of u - 1/2.
 *
 * The weight is a multiple of 2^-24, so 1 - weight is exact. Where it would be 0, both taps are the same texel at a
 * weight of 1/2, because 0 times an infinite texel is a NaN.
 */
static struct blit_taps taps_at(const struct axis *axis, int64_t target)
{
    int64_t denominator = 2 * axis->target_length;
    int64_t numerator =
        axis->source_start * denominator + (2 * (target - axis->target_start) + 1) * axis->source_length;

    /* This also adds one whole texel, taken off again below, so that the division rounds a positive number down. */
    numerator += axis->is_filtered ? axis->target_length : denominator;
    int64_t position = numerator * WEIGHT_ONE / denominator;
    int64_t texel = position / WEIGHT_ONE - 1;
    int64_t weight = axis->is_filtered ? position % WEIGHT_ONE : 0;

    struct blit_taps taps = {CLAMP(texel, 0, axis->source_last), CLAMP(texel + (weight > 0), 0, axis->source_last),
                             0.5F};
    if (taps.first != taps.second)
        taps.weight = (float)weight / WEIGHT_ONE;
    return taps;
}

static void find_columns(const struct blit_job *job, const struct box *box, struct blit_columns *columns)
{
    columns->count = box->extent.width;
    columns->is_filtered = job->x.is_filtered;
    columns->is_contiguous = job->x.source_length == job->x.target_length;
    for (uint32_t i = 0; i < group_count(columns->count) * VECTOR_LANES; i++) {
        struct blit_taps taps = taps_at(&job->x, box->offset.x + MIN(i, columns->count - 1));
        columns->first[i] = taps.first * job->source_format.block_bytes;
        columns->second[i] = taps.second * job->source_format.block_bytes;
        columns->weights[i] = taps.weight;
    }
}

static ALWAYS_INLINE void gather_sized(size_t bytes, const uint8_t *row, const uint32_t *offsets, uint32_t count,
                                       uint8_t *texels)
{
#pragma GCC unroll 4
    for (uint32_t i = 0; i < count; i++)
        memcpy(texels + i * bytes, row + offsets[i], bytes);
}

static void gather(const struct format *format, const uint8_t *row, const uint32_t *offsets, uint32_t count,
                   uint8_t *texels)
{
    WITH_CONSTANT_TEXEL_SIZE(format->block_bytes, gather_sized, row, offsets, count, texels)
}

static void read_any_format(const struct format *format, const uint8_t *row, const struct blit_columns *columns,
                            struct texel_run *run)
{
    if (columns->is_contiguous) {
        texel_run_unpack(format, row + columns->first[0], columns->count, run);
        return;
    }
    uint8_t texels[RUN_TEXELS * MAX_RUN_TEXEL_BYTES];
    gather(format, row, columns->first, columns->count, texels);
    texel_run_unpack(format, texels, columns->count, run);
    if (!columns->is_filtered)
        return;

    struct texel_run second;
    gather(format, row, columns->second, columns->count, texels);
    texel_run_unpack(format, texels, columns->count, &second);
    for (size_t i = 0; i < group_count(columns->count); i++) {
        f32x8 weights = *(const f32x8 *)&columns->weights[i * VECTOR_LANES];
        for (unsigned j = 0; j < 4; j++)
            run->groups[i].vectors[j] = interpolate(run->groups[i].vectors[j], second.groups[i].vectors[j], weights);
    }
}

/* Returns a source row, filtered along x. On a miss it evicts the entry that is not the row `keep`. */
static const struct texel_run *cached_row(const struct blit_job *job, const struct blit_columns *columns,
                                          struct row_cache *cache, const uint8_t *row, const uint8_t *keep)
{
    for (unsigned i = 0; i < 2; i++) {
        if (cache->rows[i] == row)
            return &cache->runs[i];
    }
    unsigned slot = cache->rows[0] == keep;
    cache->rows[slot] = row;
    job->read(&job->source_format, row, columns, &cache->runs[slot]);
    return &cache->runs[slot];
}

/* Filters one slice along x and y. The result lies in the cache or in `scratch`. */
static const struct texel_run *sample_slice(const struct blit_job *job, const struct blit_columns *columns,
                                            struct blit_taps y, uint32_t slice, struct row_cache *cache,
                                            struct texel_run *scratch)
{
    const uint8_t *upper = surface_row(&job->blit->source, y.first, slice, 0);
    const uint8_t *lower = surface_row(&job->blit->source, y.second, slice, 0);
    const struct texel_run *first = cached_row(job, columns, cache, upper, lower);
    if (upper == lower)
        return first;
    texel_run_interpolate(first, cached_row(job, columns, cache, lower, upper), y.weight, columns->count, scratch);
    return scratch;
}

/* The general path: unpacks, filters and packs. */
static void convert_box(const void *context, const struct box *box)
{
    const struct blit_job *job = context;
    struct blit_columns columns;
    find_columns(job, box, &columns);
    struct row_cache caches[2];
    struct texel_run scratch[2];
    for (unsigned i = 0; i < 2; i++)
        caches[i].rows[0] = caches[i].rows[1] = NULL;

    for (uint32_t slice = 0; slice < box->extent.depth; slice++) {
        struct blit_taps z = taps_at(&job->z, box->offset.z + slice);
        for (uint32_t row = 0; row < box->extent.height; row++) {
            struct blit_taps y = taps_at(&job->y, box->offset.y + row);
            const struct texel_run *run = sample_slice(job, &columns, y, z.first, &caches[0], &scratch[0]);
            if (z.second != z.first) {
                const struct texel_run *behind = sample_slice(job, &columns, y, z.second, &caches[1], &scratch[1]);
                texel_run_interpolate(run, behind, z.weight, columns.count, &scratch[0]);
                run = &scratch[0];
            }
            job->write(&job->target_format, run, columns.count,
                       surface_block(&job->blit->target, box->offset, row, slice, 0));
        }
    }
}

/* Copies texels without converting them. It serves unfiltered blits between formats that hold the same codes. */
static void move_box(const void *context, const struct box *box)
{
    const struct blit_job *job = context;
    uint32_t count = box->extent.width;
    bool is_contiguous = job->x.source_length == job->x.target_length;
    size_t start = (size_t)taps_at(&job->x, box->offset.x).first * job->source_format.block_bytes;
    struct blit_columns columns;
    if (!is_contiguous)
        find_columns(job, box, &columns);

    for (uint32_t slice = 0; slice < box->extent.depth; slice++) {
        uint32_t z = taps_at(&job->z, box->offset.z + slice).first;
        for (uint32_t row = 0; row < box->extent.height; row++) {
            const uint8_t *source = surface_row(&job->blit->source, taps_at(&job->y, box->offset.y + row).first, z, 0);
            uint8_t *target = surface_block(&job->blit->target, box->offset, row, slice, 0);
            if (!is_contiguous)
                gather(&job->source_format, source, columns.first, count, target);
            if (job->swaps_red_and_blue)
                blit_swap_red_and_blue(is_contiguous ? source + start : target, target, count);
            else if (is_contiguous)
                memcpy(target, source + start, (size_t)count * job->source_format.block_bytes);
        }
    }
}

static void halve_box(const void *context, const struct box *box)
{
    const struct blit_job *job = context;
    const struct surface *source = &job->blit->source;
    unsigned bytes = job->source_format.block_bytes;
    size_t start = (size_t)taps_at(&job->x, box->offset.x).first * bytes;
    for (uint32_t slice = 0; slice < box->extent.depth; slice++) {
        uint32_t z = taps_at(&job->z, box->offset.z + slice).first;
        for (uint32_t row = 0; row < box->extent.height; row++) {
            struct blit_taps y = taps_at(&job->y, box->offset.y + row);
            blit_halve_rows(
                bytes, surface_row(source, y.first, z, 0) + start, surface_row(source, y.second, z, 0) + start,
                surface_block(&job->blit->target, box->offset, row, slice, 0), (size_t)box->extent.width * bytes);
        }
    }
}

static bool have_same_widths(const struct format *a, const struct format *b)
{
    for (unsigned i = 0; i < 4; i++) {
        if (a->channels[i].bits != b->channels[i].bits)
            return false;
    }
    return a->numeric == b->numeric;
}

static bool have_same_layout(const struct format *a, const struct format *b)
{
    return a->numeric == b->numeric && memcmp(a->channels, b->channels, sizeof a->channels) == 0;
}

static struct blit_job general_job(const struct transfer_blit *blit)
{
    const VkOffset3D *from = blit->source_corners;
    const VkOffset3D *to = blit->target_corners;
    const struct format *source = blit->source.format;
    const struct format *target = blit->target.format;
    bool is_linear = blit->filter != VK_FILTER_NEAREST && !format_is_integer(source);
    bool filters_codes = have_same_widths(source, target);
    return (struct blit_job){
        .blit = blit,
        .x = axis_between(from[0].x, from[1].x, to[0].x, to[1].x, blit->source.width, is_linear),
        .y = axis_between(from[0].y, from[1].y, to[0].y, to[1].y, blit->source.height, is_linear),
        .z = axis_between(from[0].z, from[1].z, to[0].z, to[1].z, blit->source.slices, is_linear && blit->filter_depth),
        .source_format = filters_codes ? format_as_codes(source) : *source,
        .target_format = filters_codes ? format_as_codes(target) : *target,
        .read = read_any_format,
        .write = texel_run_pack,
    };
}

static bool is_filtered(const struct blit_job *job)
{
    return job->x.is_filtered || job->y.is_filtered || job->z.is_filtered;
}

/* Whether the job makes the next mip level of an image of 8-bit codes, where each texel is a plain average. */
static bool is_halving(const struct blit_job *job)
{
    const struct format *format = &job->source_format;
    return job->x.is_filtered && job->x.source_length == 2 * job->x.target_length && !job->z.is_filtered &&
           (!job->y.is_filtered || job->y.source_length == 2 * job->y.target_length) &&
           have_same_layout(format, &job->target_format) && format->numeric == NUMERIC_USCALED &&
           format_is_array_of(format, 8) && format->block_bytes != 3;
}

static void run_job(struct pool *pool, const struct blit_job *job, transfer_task *task)
{
    struct box whole = {
        {(int32_t)job->x.target_start, (int32_t)job->y.target_start, (int32_t)job->z.target_start},
        {job->x.target_length, job->y.target_length, job->z.target_length},
    };
    surface_expect_write(&job->blit->target, whole);
    bool streams_rows = task == halve_box || (task == move_box && job->x.source_length == job->x.target_length);
    uint32_t size =
        streams_rows ? TUNE_TRANSFER_TASK_BYTES / job->target_format.block_bytes : TUNE_TRANSFER_TASK_TEXELS;
    transfer_parallel_for(pool, whole, streams_rows ? size : RUN_TEXELS, size, task, job);
}

/* An unfiltered blit within one format keeps all bits, even those that unpacking and packing would change. */
static transfer_task *general_task(const struct blit_job *job)
{
    return !is_filtered(job) && have_same_layout(&job->source_format, &job->target_format) ? move_box : convert_box;
}

void transfer_blit_without_fast_paths(struct pool *pool, const struct transfer_blit *blit)
{
    struct blit_job job = general_job(blit);
    run_job(pool, &job, general_task(&job));
}

void transfer_blit(struct pool *pool, const struct transfer_blit *blit)
{
    struct blit_job job = general_job(blit);
    const struct format *source = &job.source_format;
    const struct format *target = &job.target_format;
    transfer_task *task = is_halving(&job) ? halve_box : general_task(&job);
    if (task == convert_box && blit_rgba_reader(source) && blit_rgba_writer(target)) {
        job.read = blit_rgba_reader(source);
        job.write = blit_rgba_writer(target);
        job.swaps_red_and_blue = !is_filtered(&job) && have_same_widths(source, target);
        if (job.swaps_red_and_blue)
            task = move_box;
    }
    run_job(pool, &job, task);
}
