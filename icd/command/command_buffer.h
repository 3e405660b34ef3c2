/* VkCommandBuffer: a linked list of commands, which lives in an arena together with all that they point to. */
#pragma once

#include "exec/command.h"
#include "icd/command/command_state.h"
#include "icd/debug/names.h"
#include "icd/device/object.h"
#include "icd/pass/rendering.h"
#include "util/fallible_arena.h"
#include "util/list.h"

/* The latest push descriptors of one bind point. Recorded draws point to them, so each push makes a new copy. */
struct pushed_set {
    const uint8_t *descriptors;
    size_t size;
    uint32_t signature; /* of its layout */
};

struct command_buffer {
    struct object object;
    struct link link; /* in its pool */
    struct device *device;
    VkCommandBufferLevel level;

    struct fallible_arena arena;
    VkResult result; /* the first error of this recording */
    const struct command *first;
    const struct command **last_link; /* where the next command is linked in */

    struct pushed_set pushed_sets[BIND_POINT_COUNT];
    struct rendering rendering;
    const struct open_label *label; /* the innermost debug label, or NULL */
    const struct reported_misuse *reported;
    bool is_quiet;                   /* reports no misuse */
    struct open_query *open_queries; /* see icd/sync/query_pool.h */
    struct command_state state;
};

DEFINE_HANDLE(command_buffer, VkCommandBuffer)

static inline struct command_state *command_state_of(VkCommandBuffer commands)
{
    return &command_buffer_from_handle(commands)->state;
}

/* Fails the recording. vkCmd* functions return nothing, so vkEndCommandBuffer reports the first such error. */
void command_buffer_fail(struct command_buffer *commands, VkResult error);

/*
 * Returns uninitialised memory that lasts until the next reset. When out of memory, fails the recording and returns
 * NULL.
 */
void *command_buffer_alloc(struct command_buffer *commands, size_t size);

/* The untyped form of APPEND_COMMAND(). */
void *command_buffer_append(struct command_buffer *commands, enum command_type type, size_t member_size);

#define COMMAND(id, member, type) typedef type command_member_##id;
COMMANDS(COMMAND)
#undef COMMAND

/* Appends COMMAND_<id> and returns its uninitialised member, or NULL as command_buffer_alloc() does. */
#define APPEND_COMMAND(commands, id) \
    ((command_member_##id *)command_buffer_append(commands, COMMAND_##id, sizeof(command_member_##id)))

/* Appends COMMAND_<id> with a value for its member. */
#define RECORD_COMMAND(commands, id, ...)                             \
    do {                                                              \
        command_member_##id *appended = APPEND_COMMAND(commands, id); \
        if (appended)                                                 \
            *appended = __VA_ARGS__;                                  \
    } while (0)

/* Empties the command buffer, and keeps its memory for the next recording unless `release` is set. */
void command_buffer_reset(struct command_buffer *commands, bool release);
