/* Decides when the threads run geometry and when they run tiles, so that the bins stay near their budget. */
#pragma once

#include "raster/geometry/geometry.h"
#include "raster/tile_plan.h"
#include "util/pool.h"
#include "util/tuning.h"

struct scheduler;

/* One hand-out of tiles to the threads. */
struct tile_job {
    struct scheduler *scheduler;
    const struct pass *pass;
    struct bins *bins;
    uint64_t end; /* the first number of a segment that stays in the bins */
    enum tile_finish finish;
    bool visits_all, has_plan, is_traced;
    struct tile_plan plan;
    struct pool_job *in_pool;
};

/* A pass that has ended, and whose tiles may still run. Its bins have a table of their own, and borrow the region. */
struct running_pass {
    struct pass pass;
    struct bins bins;
    struct tile_job job;
};

struct scheduler {
    struct pool *pool;
    struct pages worker_memory;
    struct raster_worker *workers;

    struct pass pass;
    struct bins bins;
    struct feedback_buffer *feedback;
    uint32_t chunks_before; /* how many have run since the numbers of segments last started from 0 */
    uint64_t floor;         /* where the open pass's part of the region starts; running passes have what lies below */
    struct tile_job job;    /* for tiles that run before the pass ends */

    /* For the plans of the open pass. */
    const struct program_slot *first_program;
    uint32_t tile_runs;
    bool keeps_tiles_whole;
    struct tile_history history;

    uint32_t running_count;
    struct running_pass running[TUNE_RUNNING_PASSES];
};

#define MAX_CHUNKS 8192

/* Batches that wait for the geometry stages, in groups of similar cost. */
struct chunks {
    struct geometry_batch *batches;
    uint32_t count;
    bool needs_order;          /* see geometry_needs_order() */
    size_t working_bytes;      /* the highest geometry_working_bytes() of any batch */
    uint32_t ends[MAX_CHUNKS]; /* for each chunk, the index after its last batch */
};

/* `scheduler` must be all zeros. Returns false when out of memory. */
bool scheduler_init(struct scheduler *scheduler, struct pool *pool);
void scheduler_free(struct scheduler *scheduler);

void scheduler_begin_pass(struct scheduler *scheduler, const struct pass *pass);

/* Takes chunks through the geometry stages. The tiles run in between, whenever the bins are full. */
void scheduler_run_geometry(struct scheduler *scheduler, const struct chunks *chunks);

/* Runs the tiles that have something in their bins, or all tiles, and leaves the bins empty. */
void scheduler_run_tiles(struct scheduler *scheduler, bool visits_all);

/* Starts the last run of the tiles, beside those of earlier passes that are still running. */
void scheduler_end_pass(struct scheduler *scheduler, bool visits_all);

/* Returns when the tiles of all passes that have ended are done. */
void scheduler_finish_passes(struct scheduler *scheduler);

/* A counter's total over all threads. */
uint64_t scheduler_counter(const struct scheduler *scheduler, enum counter counter);
