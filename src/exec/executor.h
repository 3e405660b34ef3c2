/* The executor runs the command lists of one queue, and holds the state that lasts from one command to the next. */
#pragma once

#include "exec/command.h"
#include "exec/overlap.h"
#include "exec/watchdog.h"
#include "raster/raster.h"

/* A query that has ended, or a timestamp, which cannot become available until the tiles of the open pass have run. */
struct pending_query {
    struct query_range queries;
    bool is_timestamp;
};

/* What a workgroup of a program has lately cost, at most. */
struct dispatch_cost {
    const struct program_slot *slot;
    uint64_t nanoseconds;
};

/* See hazards.c. */
struct hazards {
    uint32_t exposed;         /* a mask of attachments that must be stored before a shader reads them from memory */
    bool goes_through_memory; /* some draw of the pass has written memory, or read an attachment from there */
};

struct executor {
    struct pool *pool;
    struct timeline_domain *domain;
    struct raster *raster;         /* made at the first pass */
    struct pages *shader_memories; /* for dispatches, one for each thread */
    struct ray_frame **ray_frames; /* for launches, likewise */
    struct watchdog watchdog;
    bool has_failed; /* a command ran out of memory, so the device will be lost */
    bool in_pass;
    bool is_predicated_off; /* conditional rendering discards draws, dispatches and attachment clears */
    const struct pass *pass;
    struct hazards hazards;
    uint64_t pass_start; /* for the trace */

    struct overlap overlap;
    struct fallible_arena generated; /* what generators have recorded, until no tile can need it */

    const struct draw_setup *last_setup; /* what `draw_state` was made from */
    struct draw_state draw_state;
    struct feedback_buffer feedback[MAX_FEEDBACK_BUFFERS];

    struct dispatch_cost dispatch_costs[256]; /* by a hash of the slot */
    uint64_t compute_invocations;             /* a running total, for pipeline statistics */
    struct pending_query pending_queries[1024];
    uint32_t pending_query_count;
};

/* Returns NULL when out of memory. */
struct executor *executor_create(struct pool *pool, struct timeline_domain *domain, struct stop_signal *stop);
void executor_destroy(struct executor *executor);

/*
 * Runs a list of commands. A suspended pass stays open from one list to the next. If a command runs out of memory or
 * time, the device is lost and the rest are skipped.
 */
void executor_run(struct executor *executor, const struct command *commands);

/* Must follow the last list of a submission, whose passes may still be running. */
void executor_finish(struct executor *executor);

/* Waits for the tiles of the passes that have ended. */
void executor_finish_passes(struct executor *executor);

/* Renders all that the open pass has recorded so far, and stores the attachments to memory. */
void executor_finish_tiles(struct executor *executor);

/* draw.c */
void executor_draw(struct executor *executor, const struct draw_command *command);
/* Begins or ends transform feedback, and loads or stores its counter buffers. */
void executor_feedback(struct executor *executor, const struct feedback_command *command, bool begins);

/* hazards.c. Each may run the tiles. For a draw, it also finds which input attachments are in the tile buffer. */
void hazards_begin_pass(struct executor *executor);
void hazards_add_barrier(struct executor *executor);
void hazards_add_feedback(struct executor *executor);
void hazards_add_draw(struct executor *executor, const struct draw_setup *setup);

/* dispatch.c */
void executor_dispatch(struct executor *executor, const struct dispatch_command *command);

/* launch.c */
void executor_launch_rays(struct executor *executor, const struct launch_command *command);

/* counting.c */
void executor_begin_query(struct executor *executor, const struct query_scope *scope);
void executor_end_query(struct executor *executor, const struct query_scope *scope);
void executor_write_timestamp(struct executor *executor, struct query_range queries);
void executor_query_structure(struct executor *executor, const struct structure_query *command);

/* Makes the pending queries available. The tiles must have run. */
void executor_complete_pending_queries(struct executor *executor);
