/* VkCommandBuffer: a list of commands in an arena. */
#pragma once

#include "exec/command.h"
#include "icd/command/command_state.h"
#include "icd/debug/names.h"
#include "icd/device/list.h"
#include "icd/device/object.h"
#include "icd/pass/rendering.h"
#include "util/fallible_arena.h"

/* The push descriptors of one bind point. Draws keep pointing at them, so a push makes a new copy. */
struct pushed_set {
    const uint8_t *descriptors;
    size_t size;
};

struct command_buffer {
    struct object object;
    struct link link; /* in its pool */
    struct device *device;
    VkCommandBufferLevel level;

    struct fallible_arena arena;
    VkResult result; /* the first error of this recording */
    const struct command *first;
    const struct command **last_link;

    struct pushed_set pushed_sets[BIND_POINT_COUNT];
    struct rendering rendering;
    const struct open_label *label;
    struct command_state state;
};

DEFINE_HANDLE(command_buffer, VkCommandBuffer)

static inline struct command_state *command_state_of(VkCommandBuffer commands)
{
    return &command_buffer_from_handle(commands)->state;
}

/* Makes vkEndCommandBuffer return the error, unless an earlier one is waiting. */
void command_buffer_fail(struct command_buffer *commands, VkResult error);

/* Uninitialised memory that lasts as long as the recording. When out of memory: NULL, and the recording fails. */
void *command_buffer_alloc(struct command_buffer *commands, size_t size);

void *command_buffer_append(struct command_buffer *commands, enum command_type type, size_t member_size);

#define COMMAND(id, member, type) typedef type command_member_##id;
COMMANDS(COMMAND)
#undef COMMAND

/* Appends COMMAND_<id> and gives its uninitialised member, or NULL as command_buffer_alloc() does. */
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
