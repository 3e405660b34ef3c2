/* Decides when the threads run geometry and when they run tiles, so that the bins stay near their budget. */
#pragma once

#include "raster/geometry/geometry.h"
#include "util/pool.h"

struct scheduler {
    struct pool *pool;
    struct pages worker_memory;
    struct raster_worker *workers;

    struct pass pass;
    struct bins bins;
    struct feedback_buffer *feedback;
    uint32_t chunks_before; /* how many have run since the numbers of segments last started from 0 */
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

/* Takes chunks through the geometry stages. The tiles run in between, whenever the bins are full. */
void scheduler_run_geometry(struct scheduler *scheduler, const struct chunks *chunks);

/* Runs the tiles that have something in their bins, or all tiles, and leaves the bins empty. */
void scheduler_run_tiles(struct scheduler *scheduler, bool ends_pass, bool visits_all);

/* A counter's total over all threads. */
uint64_t scheduler_counter(const struct scheduler *scheduler, enum counter counter);
