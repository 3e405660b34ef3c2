/*
 * The tiles of a pass are done when the last thread is, so the last tasks to start must be short. What a tile costs
 * depends on hidden surfaces, loops and caches, which the bins do not show. But a frame is much like the one before,
 * so the tiles are timed, and a pass is planned by its last run:
 *
 *     costly tiles, by falling cost                            the others
 *     |a|a|a|a|  b  |  c  |  d |  e | f | g |h|h|i|i|          each thread starts on its own part of the image
 *
 * A task should take well under an equal share of the work that is left when it starts. So a tile that dwarfs the rest
 * is cut into bands of rows, and so are the last ones, unless enough cheap tiles follow. Every band sets up all the
 * tile's triangles, which limits how far cutting pays.
 *
 * A tile that has not been timed is cut only as far as threads would be idle otherwise. No pixel depends on the plan:
 * bands end between rows of quads, and each pixel sees its triangles in the same order.
 */
#include "raster/tile_plan.h"

#include <stdlib.h>

#include "util/tuning.h"

enum { MAX_BANDS = BLOCKS_ACROSS };

/* The bands of a tile add up in 32 bits. */
#define LONGEST_TASK (UINT32_MAX / MAX_BANDS)

static uint32_t load(const _Atomic uint32_t *value)
{
    return atomic_load_explicit(value, memory_order_relaxed);
}

static uint32_t tile_count(const struct tile_plan_request *request)
{
    const struct bins *bins = request->bins;
    return request->visits_all ? bins->columns * bins->rows * bins->layers : load(&bins->touched_count);
}

static uint32_t tile_at(const struct tile_plan_request *request, uint32_t index)
{
    return request->visits_all ? index : request->bins->touched[index];
}

static uint32_t power_of_two_up_to(uint64_t value)
{
    return value < 2 ? 1 : 1U << (31 - __builtin_clz((uint32_t)MIN(value, MAX_BANDS)));
}

/* Bands are whole rows of blocks, of which a tile at the edge of the render area may have few. */
static void add_tile(struct tile_plan *plan, const struct tile_plan_request *request, uint32_t number, uint32_t bands)
{
    struct bins *bins = request->bins;
    struct bin *bin = &bins->bins[number];
    int32_t first = 0;
    int32_t blocks = 1;
    if (bands > 1 && request->may_cut && load(&bin->last_segment)) {
        int32_t y = (int32_t)(number / bins->columns % bins->rows) * TILE_SIZE;
        first = MAX(bins->area.y0 - y, 0) / BLOCK_SIZE;
        blocks = MIN(bins->area.y1 - y, TILE_SIZE - 1) / BLOCK_SIZE + 1 - first;
    }
    int32_t count = MIN((int32_t)bands, blocks);
    if (count <= 1) {
        plan->tasks[plan->count++] = (struct tile_task){.number = number};
        return;
    }

    struct tile_band band = {.segments = bins_take_segments(bins, bin, ALL_SEGMENTS), .is_started = bin->started};
    bin->started = true;
    atomic_store_explicit(&plan->costs[number].total, 0, memory_order_relaxed);
    for (int32_t i = 0; i < count; i++) {
        band.first_row = (uint8_t)((first + i * blocks / count) * BLOCK_SIZE);
        band.last_row = (uint8_t)((first + (i + 1) * blocks / count) * BLOCK_SIZE - 1);
        plan->tasks[plan->count++] = (struct tile_task){number, band, i > 0};
    }
}

/* Even if set-up is all that they do, this many bands of each tile take no longer than the whole tiles would. */
static uint32_t bands_for_idle_threads(const struct tile_plan_request *request)
{
    return power_of_two_up_to(request->threads / load(&request->bins->touched_count));
}

/* The most bands that are worth their set-up, and take no less than `shortest`. */
static uint32_t most_bands(const struct tile_cost *cost, uint64_t shortest)
{
    uint64_t total = load(&cost->total);
    uint64_t setup = load(&cost->setup);
    uint64_t least = MAX(MAX(shortest, TUNE_MIN_BAND_NANOSECONDS), TUNE_BAND_SETUP_FACTOR * setup);
    return total < setup + 2 * least ? 1 : power_of_two_up_to((total - setup) / least);
}

static int by_falling_value(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return a > b ? -1 : a < b;
}

/* `sorted` has room for two words for each tile. */
static void plan_by_cost(struct tile_plan *plan, const struct tile_plan_request *request, uint64_t *sorted)
{
    const uint32_t count = tile_count(request);
    uint64_t left = 0;
    for (uint32_t i = 0; i < count; i++)
        left += load(&plan->costs[tile_at(request, i)].total);
    const uint64_t share = left / request->threads;
    const uint64_t costly = MAX(share / TUNE_COSTLY_TILE_SHARE, TUNE_COSTLY_TILE_NANOSECONDS);

    uint64_t *others = sorted + count;
    uint32_t costly_count = 0;
    uint32_t other_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t number = tile_at(request, i);
        uint64_t cost = load(&plan->costs[number].total);
        if (cost > costly)
            sorted[costly_count++] = cost << 32 | number;
        else
            others[other_count++] = number;
    }
    qsort(sorted, costly_count, sizeof *sorted, by_falling_value);

    for (uint32_t i = 0; i < costly_count; i++) {
        uint64_t cost = sorted[i] >> 32;
        uint32_t number = (uint32_t)sorted[i];
        /* Two thirds of a share leave room for a tile that takes half as long again as last time. */
        uint64_t wanted = divide_up(cost, MAX(left * 2 / 3 / request->threads, 1));
        uint32_t most = most_bands(&plan->costs[number], share / TUNE_COSTLY_BAND_SHARE);
        add_tile(plan, request, number, MIN(power_of_two_up_to(2 * wanted - 1), most));
        left -= MIN(cost, left);
    }
    plan->ordered = plan->count;
    const uint32_t untimed_bands = bands_for_idle_threads(request);
    for (uint32_t i = 0; i < other_count; i++) {
        const struct tile_cost *cost = &plan->costs[others[i]];
        add_tile(plan, request, (uint32_t)others[i],
                 load(&cost->total) ? most_bands(cost, share / TUNE_CHEAP_BAND_SHARE) : untimed_bands);
    }
}

/* Returns NULL when out of memory. */
static struct tile_cost *add_to_history(struct tile_history *history, struct hash key, size_t bin_count)
{
    struct tile_cost *costs = calloc(bin_count, sizeof *costs);
    if (costs && !map_insert(&history->passes, key, costs)) {
        free(costs);
        return NULL;
    }
    history->bytes += bin_count * sizeof *costs + 4 * sizeof(struct map_slot);
    return costs;
}

bool tile_plan_make(struct tile_plan *plan, struct tile_history *history, const struct tile_plan_request *request)
{
    enum { RESERVATION_STEP = 64 << 10 };
    const struct bins *bins = request->bins;
    const size_t bin_count = (size_t)bins->columns * bins->rows * bins->layers;
    const size_t count = tile_count(request);

    const size_t sorted_bytes = count * sizeof(uint64_t[2]);
    if (request->threads == 1 || !load(&bins->touched_count) || bin_count > TUNE_MAX_PLANNED_TILES ||
        !pages_reserve(&plan->memory,
                       align_up(sorted_bytes + count * MAX_BANDS * sizeof *plan->tasks, RESERVATION_STEP)))
        return false;
    plan->tasks = (struct tile_task *)(plan->memory.bytes + sorted_bytes);
    plan->count = plan->ordered = 0;

    /* With the size in the key, costs that are found fit the bins, whatever else the pass has changed. */
    struct hash key = {request->pass.low + bin_count, request->pass.high};
    plan->costs = map_find(&history->passes, key);
    if (!plan->costs)
        plan->costs = add_to_history(history, key, bin_count);
    if (plan->costs)
        plan_by_cost(plan, request, (uint64_t *)plan->memory.bytes);
    return plan->costs != NULL;
}

static uint64_t estimate_setup(const struct bins *bins, uint32_t segments)
{
    uint64_t nanoseconds = TUNE_TILE_SETUP_NANOSECONDS;
    while (segments) {
        const struct segment *segment = bins_at(bins, segments);
        nanoseconds +=
            TUNE_SEGMENT_SETUP_NANOSECONDS + (uint64_t)segment->entry_count * TUNE_TRIANGLE_SETUP_NANOSECONDS;
        segments = segment->next;
    }
    return nanoseconds;
}

void tile_plan_note(const struct tile_plan *plan, const struct tile_task *task, const struct bins *bins,
                    uint32_t segments, uint64_t nanoseconds)
{
    struct tile_cost *cost = &plan->costs[task->number];
    uint32_t time = (uint32_t)MIN(nanoseconds, LONGEST_TASK);
    bool is_band = task->band.segments;
    uint64_t estimate = is_band || time >= 2 * TUNE_MIN_BAND_NANOSECONDS ? estimate_setup(bins, segments) : 0;
    uint32_t setup = (uint32_t)MIN(estimate, LONGEST_TASK);
    if (!task->is_later_band)
        atomic_store_explicit(&cost->setup, setup, memory_order_relaxed);
    if (is_band)
        atomic_fetch_add_explicit(&cost->total, time - (task->is_later_band ? MIN(setup, time) : 0),
                                  memory_order_relaxed);
    else
        atomic_store_explicit(&cost->total, time, memory_order_relaxed);
}

void tile_history_limit(struct tile_history *history, size_t bytes)
{
    if (history->bytes <= bytes)
        return;
    map_free(&history->passes, free);
    history->bytes = 0;
}
