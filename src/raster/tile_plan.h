/* Decides in which order the threads take the tiles of a pass, and which tiles are cut into bands. */
#pragma once

#include "raster/tile/tile.h"
#include "util/map.h"

/* In nanoseconds, from the last time that the tile ran, or 0. `setup` is the part of `total` that every band repeats.
 */
struct tile_cost {
    _Atomic uint32_t total, setup;
};

/* The costs of the tiles of recent passes. All zeros is empty. */
struct tile_history {
    struct map passes;
    size_t bytes;
};

struct tile_task {
    uint32_t number;
    struct tile_band band; /* without segments for a whole tile */
    bool is_later_band;
};

/* All zeros is ready for use. */
struct tile_plan {
    struct pages memory;
    struct tile_task *tasks;
    uint32_t count;
    uint32_t ordered;        /* so many tasks go first, in order; the others are in the order of the bins */
    struct tile_cost *costs; /* by the number of the tile */
};

struct tile_plan_request {
    struct bins *bins;
    struct hash pass; /* stands for the same pass in every frame */
    unsigned threads;
    bool visits_all; /* and not only the tiles with segments */
    bool may_cut;
};

/*
 * Plans a run of all segments in the bins, and takes the segments of those tiles that it cuts. Returns false, and does
 * nothing, if a plan would be of no use or there is no memory for it.
 */
bool tile_plan_make(struct tile_plan *plan, struct tile_history *history, const struct tile_plan_request *request);

/* Notes what a task has taken, for the next frame. `segments` is the list that it ran. Any thread may call this. */
void tile_plan_note(const struct tile_plan *plan, const struct tile_task *task, const struct bins *bins,
                    uint32_t segments, uint64_t nanoseconds);

/* Forgets everything if the history has outgrown this size. No plan may be in use. */
void tile_history_limit(struct tile_history *history, size_t bytes);
