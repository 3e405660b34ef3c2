/*
 * Threads take pieces of work in the order of the API until the bins reach their budget. If every piece that was taken
 * gets finished, the bins hold a prefix of the primitives, and the tiles can run without breaking their order.
 *
 * But one piece can amplify to any size. So once the bins are full, a piece that has had its share pauses, and leaves a
 * gap in the order. What the paused pieces have left is cut into smaller pieces, which all threads run in the same way,
 * one level deeper and with a budget of its own:
 *
 *     level 0     | chunk 0 ..........| chunk 1 | chunk 2 ......|      each | starts a piece; dots are left over
 *     level 1              |  |  |....|                  |  |   |
 *     level 2                     | | |
 *
 * A level's tiles take only the segments before its next piece. Those of later pieces stay in the bins, below the
 * level's floor. Where one thread runs alone, there is never a gap, so it runs the tiles without pausing. That is so
 * for draws that need order, and on the last level, which bounds the memory.
 *
 * When a pass ends, its tiles are left to the workers, and the next pass bins above it in the same region. The region
 * starts afresh with the first pass that finds none running.
 */
#include "raster/scheduler.h"

#include <stdlib.h>

#include "util/options.h"
#include "util/trace.h"
#include "util/tuning.h"

/* The numbers of segments. Each flush of the binner takes one, and some bytes, so a piece pauses within PIECE_SPAN. */
#define PIECE_SPAN (UINT64_C(1) << 20)
#define CHUNK_SPAN (UINT64_MAX / 2 / MAX_CHUNKS)
_Static_assert(PIECE_SPAN * sizeof(struct segment) / 2 >= TUNE_BIN_BYTES, "a piece has enough numbers");

/* A piece that can pause must have numbers for itself and for one piece of each remainder. */
#define PAUSING_SPAN ((1 + PIECE_KIND_COUNT) * PIECE_SPAN)

enum { LAST_LEVEL = PIECE_KIND_COUNT + 1, MAX_PIECES_OF_REMAINDER = 1024 };

struct raster_worker {
    struct pages shader_memory;
    struct tile tile;
    struct geometry_worker geometry;
};

struct level {
    struct scheduler *scheduler;
    const struct chunks *chunks;
    const struct remainder *remainders; /* in order; level 0 has none, and its pieces are the chunks */
    uint32_t remainder_count, piece_count, depth;
    uint32_t threads;
    uint64_t floor, budget; /* its part of the bins' region */
    bool is_alone;
    uint64_t first_number; /* of the piece that a lone thread is at */
    atomic_bool has_paused;
    _Alignas(CACHE_LINE) _Atomic uint32_t next_piece;
};

/* The code that is built once for each width of registers. */
struct kernels {
    triangle_rasterizer *rasterize;
    const struct culling_kernels *culling;
};

static struct kernels widest_kernels(void)
{
#ifdef __AVX2__
    if (options_get()->compile.target.vector_lanes == 16)
        return (struct kernels){rasterize_x16, &culling_x16};
#endif
    return (struct kernels){rasterize_x8, &culling_x8};
}

/* Workers are set up on first use, so that a thread which never gets work never touches its pages. */
static void tile_task(void *context, uint32_t index, unsigned thread)
{
    const struct tile_job *job = context;
    struct scheduler *scheduler = job->scheduler;
    assert(thread < pool_size(scheduler->pool));
    struct tile *tile = &scheduler->workers[thread].tile;
    if (!tile->bins) {
        tile->rasterize = widest_kernels().rasterize;
        tile->shader_memory = &scheduler->workers[thread].shader_memory;
    }
    tile->bins = job->bins;
    tile->pass = job->pass;

    uint64_t span = job->is_traced ? trace_begin() : 0;
    if (job->has_plan) {
        const struct tile_task *task = &job->plan.tasks[index];
        const struct tile_band *band = task->band.segments ? &task->band : NULL;
        uint32_t segments = band ? band->segments : job->bins->bins[task->number].last_segment;
        uint64_t start = trace_work_clock(job->is_traced);
        tile_run(tile, task->number, band, job->end, job->finish);
        tile_plan_note(&job->plan, task, job->bins, segments, trace_work_clock(job->is_traced) - start);
    } else {
        tile_run(tile, job->visits_all ? index : job->bins->touched[index], NULL, job->end, job->finish);
    }
    trace_end(span, "tile", job->pass->name);
}

/* A frame often has several passes with the same attachments, but seldom two that also begin with the same program. */
static struct hash identify_run(struct scheduler *scheduler)
{
    uintptr_t words[ATTACHMENT_COUNT + 4] = {(uintptr_t)scheduler->first_program, scheduler->tile_runs++,
                                             (uintptr_t)scheduler->bins.area.x0, (uintptr_t)scheduler->bins.area.y0};
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++)
        words[4 + i] = (uintptr_t)scheduler->pass.attachments[i].surface.texels;
    return hash_bytes(words, sizeof words);
}

/* Plans a job and makes its loop. No geometry may be added to its bins from here on, so the threads' blocks go. */
static struct pool_loop prepare_tiles(struct scheduler *scheduler, struct tile_job *job)
{
    struct bins *bins = job->bins;
    unsigned threads = pool_size(scheduler->pool);
    for (unsigned i = 0; i < threads; i++)
        if (scheduler->workers[i].geometry.binner.bins)
            scheduler->workers[i].geometry.binner.allocator = (struct bin_allocator){0};
    if (bins->failed)
        return (struct pool_loop){0};

    struct tile_plan_request request = {bins, identify_run(scheduler), threads, job->visits_all,
                                        !scheduler->keeps_tiles_whole};
    job->scheduler = scheduler;
    job->is_traced = trace_is_on();
    job->has_plan = job->end == ALL_SEGMENTS && tile_plan_make(&job->plan, &scheduler->history, &request);
    if (job->has_plan)
        return (struct pool_loop){tile_task, job, job->plan.count, job->plan.ordered};
    return (struct pool_loop){tile_task, job,
                              job->visits_all ? bins->columns * bins->rows * bins->layers : bins->touched_count, 0};
}

void scheduler_finish_passes(struct scheduler *scheduler)
{
    for (uint32_t i = 0; i + 1 < scheduler->running_count; i++)
        pool_help(scheduler->running[i].job.in_pool);
    for (; scheduler->running_count; scheduler->running_count--) {
        struct running_pass *running = &scheduler->running[scheduler->running_count - 1];
        pool_finish(running->job.in_pool);
        if (running->bins.failed)
            scheduler->bins.failed = true;
        bins_end_pass(&running->bins);
    }
    tile_history_limit(&scheduler->history, TUNE_TILE_HISTORY_BYTES);
}

/* Runs the open pass's segments with numbers below `end`, and frees the region from `floor` on. */
static void run_tiles(struct scheduler *scheduler, uint64_t end, uint64_t floor, bool visits_all)
{
    scheduler_finish_passes(scheduler);
    struct bins *bins = &scheduler->bins;
    size_t spill_bytes = (size_t)bins->columns * bins->rows * bins->layers * tile_buffer_spill_bytes(&scheduler->pass);
    if (spill_bytes && !pages_reserve(&bins->spill, spill_bytes))
        bins->failed = true;
    struct tile_job *job = &scheduler->job;

    *job = (struct tile_job){.pass = &scheduler->pass,
                             .bins = &scheduler->bins,
                             .end = end,
                             .finish = FINISH_LATER,
                             .visits_all = visits_all,
                             .plan = job->plan};
    struct pool_loop loop = prepare_tiles(scheduler, job);
    pool_finish(pool_start(loop.count > 1 ? scheduler->pool : NULL, loop));
    bins_cut_back(&scheduler->bins, floor);
}

void scheduler_run_tiles(struct scheduler *scheduler, bool visits_all)
{
    run_tiles(scheduler, ALL_SEGMENTS, BINS_START, visits_all);
    scheduler->floor = BINS_START;
    scheduler->chunks_before = 0;
}

void scheduler_begin_pass(struct scheduler *scheduler, const struct pass *pass)
{
    if (scheduler->bins.used > TUNE_BIN_BYTES / TUNE_RUNNING_PASS_SHARE)
        scheduler_finish_passes(scheduler);
    scheduler->floor = scheduler->running_count ? scheduler->bins.used : BINS_START;
    scheduler->pass = *pass;
    scheduler->first_program = NULL;
    scheduler->tile_runs = scheduler->chunks_before = 0;
    scheduler->keeps_tiles_whole = false;
    if (bins_begin_pass(&scheduler->bins, pass))
        bins_cut_back(&scheduler->bins, scheduler->floor);
    else
        scheduler->bins.failed = true;
}

void scheduler_end_pass(struct scheduler *scheduler, bool visits_all)
{
    if (scheduler->running_count == TUNE_RUNNING_PASSES)
        scheduler_finish_passes(scheduler);
    struct running_pass *running = &scheduler->running[scheduler->running_count++];
    struct pages empty_table = running->bins.table;
    running->pass = scheduler->pass;
    running->bins = scheduler->bins;
    scheduler->bins.table = empty_table;
    scheduler->bins.spill = (struct pages){0};

    struct tile_job *job = &running->job;
    *job = (struct tile_job){.pass = &running->pass,
                             .bins = &running->bins,
                             .end = ALL_SEGMENTS,
                             .finish = FINISH_PASS,
                             .visits_all = visits_all,
                             .plan = job->plan};
    job->in_pool = pool_start(scheduler->pool, prepare_tiles(scheduler, job));
    if (!job->in_pool)
        scheduler_finish_passes(scheduler);
}

/* Frees a level's part of the bins. All its work with numbers below `end` must be finished, and no other begun. */
static void run_tiles_before(const struct level *level, uint64_t end)
{
    run_tiles(level->scheduler, level->depth ? end : ALL_SEGMENTS, level->floor, false);
}

static void make_room(void *context, struct geometry_worker *worker)
{
    const struct level *level = context;
    run_tiles_before(level, worker->binner.segment.number);
    worker->binner.segment.number = level->first_number;
}

static struct piece piece_at(const struct level *level, uint32_t index)
{
    const struct chunks *chunks = level->chunks;
    if (!level->depth)
        return (struct piece){.kind = PIECE_BATCHES,
                              .batch = chunks->batches,
                              .first = index ? chunks->ends[index - 1] : 0,
                              .end = chunks->ends[index],
                              .number = (level->scheduler->chunks_before + index) * CHUNK_SPAN,
                              .span = CHUNK_SPAN};

    const struct remainder *remainder = &level->remainders[level->remainder_count - 1];
    while (remainder->first_piece > index)
        remainder--;
    uint32_t skipped = index - remainder->first_piece;
    struct piece piece = remainder->whole;
    piece.first += skipped * remainder->step;
    piece.end = MIN(piece.end, piece.first + remainder->step);
    piece.dashes_done = skipped ? 0 : piece.dashes_done;
    piece.number += skipped * piece.span;
    return piece;
}

static uint64_t share_of_thread(const struct level *level)
{
    return MAX(level->budget / MAX(level->threads, 2), TUNE_THREAD_BIN_BYTES);
}

/*
 * If memory allows only some threads to work, they use the first workers, whichever threads they are. Otherwise all
 * workers would come to hold records in time.
 */
static struct geometry_worker *geometry_worker_for(struct level *level, uint32_t task, unsigned thread)
{
    struct scheduler *scheduler = level->scheduler;
    assert(thread < pool_size(scheduler->pool) && task < level->threads);
    struct geometry_worker *worker =
        &scheduler->workers[level->threads < pool_size(scheduler->pool) ? task : thread].geometry;
    worker->kernels = widest_kernels().culling;
    worker->pass = &scheduler->pass;
    worker->feedback = scheduler->feedback;
    worker->shader_memory = &scheduler->workers[thread].shader_memory;
    worker->make_room = level->is_alone ? make_room : NULL;
    worker->context = level;
    worker->binner.bins = &scheduler->bins;
    worker->binner.limit = level->floor + level->budget;
    worker->binner.share = share_of_thread(level);
    return worker;
}

/* Takes pieces until none are left, the bins are full, or one has paused. */
static void geometry_task(void *context, uint32_t task, unsigned thread)
{
    struct level *level = context;
    const struct bins *bins = &level->scheduler->bins;
    struct geometry_worker *worker = geometry_worker_for(level, task, thread);
    while (atomic_load_explicit(&bins->used, memory_order_relaxed) < worker->binner.limit && !bins->failed &&
           !worker->remainder_count) {
        uint32_t index = atomic_fetch_add_explicit(&level->next_piece, 1, memory_order_relaxed);
        if (index >= level->piece_count)
            return;
        struct piece piece = piece_at(level, index);
        if (level->is_alone)
            level->first_number = piece.number;
        struct trace_step step = trace_begin_step(trace_is_on());
        geometry_run_piece(worker, &piece);
        trace_end_step(step, "chunk", 0, index);
        for (uint32_t i = 0; i < worker->remainder_count; i++) {
            worker->remainders[i].whole.number = piece.number;
            worker->remainders[i].whole.span = piece.span;
            level->has_paused = true;
        }
    }
}

/*
 * A step of a stage cannot pause, and needs memory for its records and for a segment and an entry in every tile. As
 * many threads work as that leaves room for.
 */
static void choose_threads(struct level *level)
{
    const struct scheduler *scheduler = level->scheduler;
    size_t tiles = (size_t)scheduler->bins.columns * scheduler->bins.rows;
    size_t step_bytes = level->chunks->working_bytes + tiles * (sizeof(struct segment) + sizeof(struct bin_entry));
    uint64_t affordable = 2 * level->budget / MAX(step_bytes, TUNE_THREAD_BIN_BYTES);
    level->threads =
        level->is_alone ? 1 : (uint32_t)MIN(MAX(affordable, TUNE_MIN_GEOMETRY_THREADS), pool_size(scheduler->pool));
}

static int by_order(const void *left, const void *right)
{
    const struct piece *a = &((const struct remainder *)left)->whole;
    const struct piece *b = &((const struct remainder *)right)->whole;
    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    return (int)a->kind - (int)b->kind;
}

/* Moves the workers' remainders to the bins' region, in order. Returns NULL when out of memory. */
static struct remainder *collect_remainders(struct scheduler *scheduler, uint32_t *count)
{
    size_t size = align_up(sizeof(struct remainder) * PIECE_KIND_COUNT * pool_size(scheduler->pool), 16);
    uint32_t offset = bins_alloc(&scheduler->bins, &(struct bin_allocator){0}, size);
    if (scheduler->bins.failed)
        return NULL;
    struct remainder *all = bins_at(&scheduler->bins, offset);
    for (unsigned i = 0; i < pool_size(scheduler->pool); i++) {
        struct geometry_worker *worker = &scheduler->workers[i].geometry;
        if (!worker->remainder_count)
            continue;
        memcpy(&all[*count], worker->remainders, worker->remainder_count * sizeof *all);
        *count += worker->remainder_count;
        worker->remainder_count = 0;
    }
    qsort(all, *count, sizeof *all, by_order);
    return all;
}

/* Into how many pieces each remainder of a piece with this span can be cut, if those are to be able to pause. */
static uint64_t most_pieces(uint64_t span)
{
    return MIN((span / PAUSING_SPAN - 1) / PIECE_KIND_COUNT, MAX_PIECES_OF_REMAINDER);
}

/* Cuts the remainders of one paused piece into pieces that should each fill half a share, and numbers those. */
static void cut_remainders(struct level *level, struct remainder *remainders, uint32_t count)
{
    const struct piece paused = remainders->whole;
    uint32_t first_piece = level->piece_count;
    for (struct remainder *r = remainders; r < remainders + count; r++) {
        uint32_t items = r->whole.end - r->whole.first;
        uint64_t fewest = divide_up(items, level->is_alone ? 1 : most_pieces(paused.span));
        uint64_t fitting = share_of_thread(level) / 2 / MAX(r->item_bytes, 1);
        r->step = (uint32_t)CLAMP(MIN(fitting, r->whole.most_items ? r->whole.most_items : items), fewest, items);
        if (r->whole.call_items)
            r->step = (uint32_t)divide_up(r->step, r->whole.call_items) * r->whole.call_items;
        r->first_piece = level->piece_count;
        level->piece_count += (uint32_t)divide_up(items, r->step);
    }
    uint64_t span = paused.span / (1 + level->piece_count - first_piece);
    assert(span >= (level->is_alone ? PIECE_SPAN : PAUSING_SPAN));
    for (struct remainder *r = remainders; r < remainders + count; r++) {
        r->whole.number = paused.number + (1 + r->first_piece - first_piece) * span;
        r->whole.span = span;
    }
}

/* Makes a level of what the threads have left of `outer`. Returns false when out of memory. */
static bool plan_inner_level(const struct level *outer, struct level *level)
{
    struct scheduler *scheduler = outer->scheduler;
    uint32_t count = 0;
    struct remainder *remainders = collect_remainders(scheduler, &count);
    if (!remainders)
        return false;
    *level = (struct level){.scheduler = scheduler,
                            .chunks = outer->chunks,
                            .remainders = remainders,
                            .remainder_count = count,
                            .depth = outer->depth + 1,
                            .floor = scheduler->bins.used,
                            .budget = TUNE_RESUMED_BIN_BYTES,
                            .is_alone = outer->depth + 1 == LAST_LEVEL};
    for (uint32_t i = 0; i < count; i++)
        level->is_alone |= !most_pieces(remainders[i].whole.span);
    choose_threads(level);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && remainders[end].whole.number == remainders[first].whole.number)
            end++;
        cut_remainders(level, &remainders[first], end - first);
    }
    return true;
}

static void run_level(struct level *level)
{
    struct scheduler *scheduler = level->scheduler;
    while (level->next_piece < level->piece_count && !scheduler->bins.failed) {
        if (scheduler->bins.used >= level->floor + level->budget)
            run_tiles_before(level, piece_at(level, level->next_piece).number);
        pool_run(scheduler->pool, MIN(level->piece_count - level->next_piece, level->threads), geometry_task, level);

        struct level inner;
        if (level->has_paused && plan_inner_level(level, &inner))
            run_level(&inner);
        level->has_paused = false;
    }
}

void scheduler_run_geometry(struct scheduler *scheduler, const struct chunks *chunks)
{
    if ((uint64_t)scheduler->chunks_before + chunks->count > UINT64_MAX / CHUNK_SPAN)
        scheduler_run_tiles(scheduler, false);

    struct level level = {.scheduler = scheduler,
                          .chunks = chunks,
                          .piece_count = chunks->count,
                          .floor = scheduler->floor,
                          .budget = TUNE_BIN_BYTES,
                          .is_alone = chunks->needs_order || pool_size(scheduler->pool) == 1};
    choose_threads(&level);
    run_level(&level);
    scheduler->chunks_before += chunks->count;
}

uint64_t scheduler_counter(const struct scheduler *scheduler, enum counter counter)
{
    assert(counter < COUNTER_COUNT);
    uint64_t sum = 0;
    for (unsigned i = 0; i < pool_size(scheduler->pool); i++)
        sum += scheduler->workers[i].geometry.counters[counter];
    return sum;
}

bool scheduler_init(struct scheduler *scheduler, struct pool *pool)
{
    scheduler->pool = pool;
    if (!pages_reserve(&scheduler->worker_memory, pool_size(pool) * sizeof(struct raster_worker)))
        return false;
    scheduler->workers = (struct raster_worker *)scheduler->worker_memory.bytes;
    return true;
}

void scheduler_free(struct scheduler *scheduler)
{
    assert(!scheduler->running_count);
    for (unsigned thread = 0; scheduler->workers && thread < pool_size(scheduler->pool); thread++) {
        struct raster_worker *worker = &scheduler->workers[thread];
        struct geometry_worker *geometry = &worker->geometry;
        if (!worker->shader_memory.bytes && !worker->tile.bins && !geometry->binner.bins)
            continue;
        struct pages *all[] = {&worker->shader_memory, &worker->tile.buffer, &worker->tile.sorted_segments,
                               &geometry->projected, &geometry->marks};
        for (size_t i = 0; i < ARRAY_SIZE(all); i++)
            pages_free(all[i]);
        for (size_t i = 0; i < ARRAY_SIZE(geometry->records); i++)
            pages_free(&geometry->records[i]);
    }
    for (size_t i = 0; i < ARRAY_SIZE(scheduler->running); i++) {
        pages_free(&scheduler->running[i].bins.table);
        pages_free(&scheduler->running[i].job.plan.memory);
    }
    pages_free(&scheduler->job.plan.memory);
    tile_history_limit(&scheduler->history, 0);
    pages_free(&scheduler->worker_memory);
    bins_free(&scheduler->bins);
}
