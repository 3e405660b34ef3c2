/* VkIndirectCommandsLayoutEXT: the tokens of a sequence of generated commands, and the command that each stands for. */
#pragma once

#include "abi/stages.h"
#include "icd/command/execution_set.h"
#include "icd/command/misuse.h"

#define EXECUTE_GENERATED "vkCmdExecuteGeneratedCommandsEXT"

struct token {
    const struct token_kind *kind;
    uint32_t offset, size; /* of its data in a sequence */
    union {
        struct {
            VkIndirectExecutionSetInfoTypeEXT set_type;
            VkShaderStageFlags stages;
        };
        uint32_t push_offset;
        uint32_t vertex_binding;
        bool has_dxgi_format;
    };
};

struct token_layout {
    struct object object;
    enum bind_point bind_point;
    uint32_t stride;
    uint64_t sequence_size; /* up to the end of the last data that a token reads */
    uint32_t token_count;
    struct token tokens[]; /* the last one draws, dispatches or traces rays */
};

DEFINE_HANDLE(token_layout, VkIndirectCommandsLayoutEXT)

/* A sequence that is being recorded. */
struct sequence {
    struct command_buffer *commands;
    const struct token_layout *layout;
    const struct execution_set *set; /* optional */
    uint32_t max_draw_count;
    uint32_t index;
    const uint8_t *data;
    const uint8_t *previous_data; /* of a sequence whose state is still bound, or NULL */
};

/* Whether the layout's tokens can choose from this execution set, which may be NULL. */
bool tokens_fit_set(const struct token_layout *layout, const struct execution_set *set);

/* Records the commands of a sequence. Returns false if a token was invalid, and has dropped those after it. */
bool tokens_record(const struct sequence *sequence);
