/* Finds out which passes may run beside the tiles of earlier ones. */
#pragma once

#include "exec/command.h"

enum { MAX_OVERLAP_RANGES = 64 };

struct range_set {
    bool is_everything;
    uint32_t count;
    struct memory_range ranges[MAX_OVERLAP_RANGES];
};

/* The images that the tiles of some passes read and write. */
struct footprint {
    struct range_set reads, writes;
};

/* All zeros has no pass running. */
struct overlap {
    bool is_running;  /* the tiles of some pass that has ended may not be done */
    bool has_barrier; /* one has come since */
    struct footprint running, open;
};

/* Whether the queue may go to such a command while tiles are running. */
static inline bool overlap_allows(enum command_type type)
{
    return type == COMMAND_DRAW || type == COMMAND_BEGIN_PASS || type == COMMAND_END_PASS || type == COMMAND_BARRIER ||
           type == COMMAND_CLEAR_ATTACHMENT || type == COMMAND_EXECUTE || type == COMMAND_GENERATE ||
           type == COMMAND_ENTER_SUBPASS;
}

void overlap_begin_pass(struct overlap *overlap, const struct pass *pass);

/* Adds the programs of a draw to the open pass. Returns whether its geometry may run beside the running tiles. */
bool overlap_add_programs(struct overlap *overlap, const struct linked_programs *linked);

/* Adds what a fragment shader of the open pass reads through these bindings. */
void overlap_add_images(struct overlap *overlap, const struct shader_info *info,
                        const struct shader_bindings *bindings);

/* Whether the open pass's tiles may run beside the running ones. */
bool overlap_is_independent(const struct overlap *overlap);

/* Counts the open pass among the running ones. Returns whether the queue may go on before its tiles are done. */
bool overlap_end_pass(struct overlap *overlap);

/* All running passes are done. */
void overlap_finish(struct overlap *overlap);
