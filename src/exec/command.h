/* Recorded commands: what the API layer hands to a queue. They hold addresses and values, never API objects. */
#pragma once

#include "exec/query.h"
#include "exec/work.h"
#include "image/decoded_copy.h"
#include "image/transfer.h"
#include "raster/pass.h"
#include "ray/structure.h"
#include "util/fallible_arena.h"

struct command;

struct bytes_copy {
    void *target;
    const void *source;
    uint64_t size;
};

struct words_fill {
    void *target;
    uint64_t size;
    uint32_t word;
};

struct query_range {
    struct query *first;
    uint32_t count;
};

struct query_scope {
    struct query_range queries; /* one for each view; the first gets the result, the others 0 */
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    uint32_t stream;
};

/* Vulkan, "Conditional Rendering". The predicate is read once, when this command runs. */
struct condition {
    const uint32_t *predicate; /* NULL ends conditional rendering */
    bool inverted;
};

struct structure_builds {
    const struct ray_build *builds;
    uint32_t count;
};

struct structure_query {
    const struct ray_structure *structure;
    VkQueryType type;
    struct query *query;
};

/* Some of a generator's items. Its first slice starts as zeros, and later ones keep `has_reported`. */
struct generated_slice {
    uint32_t first, end;
    struct fallible_arena *memory; /* for the commands, and all that they point to */
    bool has_reported;             /* a mistake has had its line */
};

/*
 * Stands for items whose commands depend on what is in memory when the queue gets to them. The API layer then records
 * those on the queue's thread, a slice at a time, and each slice runs before the next is recorded.
 */
struct generator {
    const struct command *(*record)(const void *context, struct generated_slice *slice);
    const void *context;
    uint32_t count;
    const uint32_t *count_in_buffer; /* optional; `count` is then the upper limit */
    bool is_conditional;             /* conditional rendering discards it whole */
};

/*
 * Each row gives a command's enumerator, its member of struct command, and that member's type.
 *
 * A queue finishes each command before it starts the next, so most barriers need no command. A BARRIER
 * orders the draws of a pass (hazards.c), and passes, which may otherwise overlap (overlap.c).
 */
#define COMMANDS(COMMAND)                                                \
    COMMAND(BEGIN_PASS, begin_pass, struct pass)                         \
    COMMAND(ENTER_SUBPASS, enter_subpass, struct color_slots)            \
    COMMAND(END_PASS, end_pass, char)                                    \
    COMMAND(BARRIER, barrier, char)                                      \
    COMMAND(CLEAR_ATTACHMENT, clear_attachment, struct attachment_clear) \
    COMMAND(DRAW, draw, struct draw_command)                             \
    COMMAND(DISPATCH, dispatch, struct dispatch_command)                 \
    COMMAND(LAUNCH_RAYS, launch_rays, struct launch_command)             \
    COMMAND(BUILD_STRUCTURES, build_structures, struct structure_builds) \
    COMMAND(COPY_STRUCTURE, copy_structure, struct ray_copy)             \
    COMMAND(QUERY_STRUCTURE, query_structure, struct structure_query)    \
    COMMAND(BEGIN_FEEDBACK, begin_feedback, struct feedback_command)     \
    COMMAND(END_FEEDBACK, end_feedback, struct feedback_command)         \
    COMMAND(COPY, copy, struct transfer_copy)                            \
    COMMAND(BLIT, blit, struct transfer_blit)                            \
    COMMAND(CLEAR, clear, struct transfer_clear)                         \
    COMMAND(RESOLVE, resolve, struct transfer_resolve)                   \
    COMMAND(BLOCKS_WRITTEN, blocks_written, struct blocks_written)       \
    COMMAND(COPY_BYTES, copy_bytes, struct bytes_copy)                   \
    COMMAND(FILL_WORDS, fill_words, struct words_fill)                   \
    COMMAND(SET_EVENT, set_event, struct timeline_point)                 \
    COMMAND(WAIT_EVENT, wait_event, struct timeline_point)               \
    COMMAND(RESET_QUERIES, reset_queries, struct query_range)            \
    COMMAND(BEGIN_QUERY, begin_query, struct query_scope)                \
    COMMAND(END_QUERY, end_query, struct query_scope)                    \
    COMMAND(WRITE_TIMESTAMP, write_timestamp, struct query_range)        \
    COMMAND(COPY_QUERIES, copy_queries, struct query_copy)               \
    COMMAND(SET_CONDITION, set_condition, struct condition)              \
    COMMAND(GENERATE, generate, struct generator)                        \
    COMMAND(EXECUTE, execute, const struct command *)

enum command_type {
#define COMMAND(id, member, type) COMMAND_##id,
    COMMANDS(COMMAND)
#undef COMMAND
};

/* Whether the command moves or converts data outside a pass, on behalf of one of Vulkan's transfer commands. */
static inline bool command_is_transfer(enum command_type type)
{
    return type >= COMMAND_COPY && type <= COMMAND_FILL_WORDS;
}

/* Commands form a linked list. A command is allocated only as large as the member that `type` names. */
struct command {
    const struct command *next;
    enum command_type type;
    union {
#define COMMAND(id, member, type) type member;
        COMMANDS(COMMAND)
#undef COMMAND
    };
};
