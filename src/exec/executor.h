/* Runs command lists for one queue. */
#pragma once

#include "exec/command.h"
#include "exec/watchdog.h"
#include "raster/raster.h"

/* Queries that have ended, or timestamps, which wait for the tiles of the open pass. */
struct late_query {
    struct query_range queries;
    bool is_timestamp;
};

struct executor {
    struct pool *pool;
    struct timeline_domain *domain;
    struct raster *raster;         /* made at the first pass */
    struct pages *shader_memories; /* for dispatches, one for each thread */
    struct watchdog watchdog;
    bool has_failed, in_pass, skips_work;
    const struct pass *pass;
    uint32_t exposed_clears; /* a mask of attachments whose clears have not reached memory, where shaders may look */
    uint64_t pass_start;     /* for the trace */

    const struct draw_setup *last_setup;
    struct draw_state draw_state;
    struct feedback_buffer feedback[MAX_FEEDBACK_BUFFERS];

    uint64_t compute_invocations;
    struct late_query late_queries[1024];
    uint32_t late_query_count;
};

struct executor *executor_create(struct pool *pool, struct timeline_domain *domain, struct stop_signal *stop);
void executor_destroy(struct executor *executor);

/* A suspended pass stays open from one list to the next. A command that cannot be run loses the device. */
void executor_run(struct executor *executor, const struct command *commands);

/* Runs the tiles of the open pass, and stores them. */
void executor_finish_tiles(struct executor *executor, bool ends_pass);

/* draw.c */
void executor_draw(struct executor *executor, const struct draw_command *command);
void executor_feedback(struct executor *executor, const struct feedback_command *command, bool begins);

/* dispatch.c */
void executor_dispatch(struct executor *executor, const struct dispatch_command *command);

/* counting.c */
void executor_begin_query(struct executor *executor, const struct query_scope *scope);
void executor_end_query(struct executor *executor, const struct query_scope *scope);
void executor_write_timestamp(struct executor *executor, struct query_range queries);

/* After the tiles have run. */
void executor_release_late_queries(struct executor *executor);
