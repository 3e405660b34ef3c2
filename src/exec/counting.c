/*
 * Queries on the queue. What geometry counts is the difference of running totals. What fragments count is added to the
 * query by the tiles, so a query that ends inside a pass becomes available when they have run.
 */
#include "exec/executor.h"
#include "os/cpu.h"

/* The counters behind a query's values, in order. Returns how many. */
static unsigned counters_of(const struct query_scope *scope, enum counter counters[MAX_QUERY_VALUES])
{
    unsigned count = 0, stream = scope->stream % MAX_STREAMS;
    if (scope->type == VK_QUERY_TYPE_PIPELINE_STATISTICS) {
        for_each_bit(statistic, scope->statistics & low_bits(COUNTER_GENERATED))
            counters[count++] = statistic;
    } else if (scope->type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) {
        counters[count++] = COUNTER_CAPTURED + stream;
        counters[count++] = COUNTER_OFFERED + stream;
    } else if (scope->type == VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT) {
        counters[count++] = COUNTER_GENERATED + stream;
    }
    return count;
}

static void count(struct executor *executor, const struct query_scope *scope, bool begins)
{
    _Atomic uint64_t *values = scope->queries.first->values;
    if (scope->type == VK_QUERY_TYPE_OCCLUSION) {
        executor->draw_state.samples_passed = begins ? values : NULL;
        return;
    }
    if (executor->in_pass)
        raster_flush_geometry(executor->raster);
    enum counter counters[MAX_QUERY_VALUES];
    for (unsigned i = counters_of(scope, counters); i-- > 0;) {
        uint64_t total = counters[i] == COUNTER_COMPUTE_INVOCATIONS ? executor->compute_invocations
                         : executor->raster                         ? raster_counter(executor->raster, counters[i])
                                                                    : 0;
        values[i] += begins ? -total : total;
        if (counters[i] == COUNTER_FRAGMENT_INVOCATIONS)
            executor->draw_state.fragment_invocations = begins ? &values[i] : NULL;
    }
}

void executor_release_late_queries(struct executor *executor)
{
    for (uint32_t i = 0; i < executor->late_query_count; i++) {
        const struct late_query *late = &executor->late_queries[i];
        if (late->is_timestamp)
            late->queries.first->values[0] = cpu_nanoseconds();
        for (uint32_t view = 0; view < late->queries.count; view++)
            timeline_set(executor->domain, (struct timeline_point){&late->queries.first[view].available, 1});
    }
    executor->late_query_count = 0;
}

static void release(struct executor *executor, struct late_query query)
{
    executor->late_queries[executor->late_query_count++] = query;
    if (executor->in_pass && executor->late_query_count < ARRAY_SIZE(executor->late_queries))
        return;
    if (executor->in_pass)
        raster_flush(executor->raster);
    executor_release_late_queries(executor);
}

void executor_begin_query(struct executor *executor, const struct query_scope *scope)
{
    count(executor, scope, true);
}

void executor_end_query(struct executor *executor, const struct query_scope *scope)
{
    count(executor, scope, false);
    release(executor, (struct late_query){scope->queries, false});
}

void executor_write_timestamp(struct executor *executor, struct query_range queries)
{
    release(executor, (struct late_query){queries, true});
}
