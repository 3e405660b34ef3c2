/*
 * The threads that share a piece of work: those of a pool, or volunteers. Volunteers are the application's own threads,
 * which Vulkan lends to a deferred operation.
 */
#pragma once

#include "util/pool.h"

typedef void team_task(void *context, uint32_t index);

struct team {
    struct pool *pool; /* NULL for volunteers, who alone use the members that follow */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    team_task *task;
    void *context;
    uint32_t count, taken, finished;
    bool is_dismissed;
};

#define TEAM_OF_VOLUNTEERS ((struct team){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER})

/* Calls `task` for each index below `count`, and returns when all calls have. With a NULL team the caller works alone.
 */
void team_run(struct team *team, uint32_t count, team_task *task, void *context);

/* Works on the loops that the team's one leader runs, until the team is dismissed. */
void team_volunteer(struct team *team);
void team_dismiss(struct team *team);

/* Makes a team that was dismissed ready for more work. */
void team_assemble(struct team *team);
