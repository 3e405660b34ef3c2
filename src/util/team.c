/* Runs parallel loops on a pool or on volunteers. A volunteer's tasks are coarse, so one lock is enough for them. */
#include "util/team.h"

struct loop {
    team_task *task;
    void *context;
};

static void run_in_pool(void *context, uint32_t index, UNUSED unsigned thread)
{
    const struct loop *loop = context;
    loop->task(loop->context, index);
}

/* Called and left with the lock held, which is not held for the tasks themselves. */
static void take_tasks(struct team *team)
{
    while (team->taken < team->count) {
        struct loop loop = {team->task, team->context};
        uint32_t index = team->taken++;
        pthread_mutex_unlock(&team->lock);
        loop.task(loop.context, index);
        pthread_mutex_lock(&team->lock);
        if (++team->finished == team->count)
            pthread_cond_broadcast(&team->changed);
    }
}

void team_run(struct team *team, uint32_t count, team_task *task, void *context)
{
    if (!team || team->pool || count <= 1) {
        pool_run(team ? team->pool : NULL, count, run_in_pool, &(struct loop){task, context});
        return;
    }
    pthread_mutex_lock(&team->lock);
    assert(team->finished == team->count && "volunteers run one loop at a time");
    team->task = task;
    team->context = context;
    team->count = count;
    team->taken = team->finished = 0;
    pthread_cond_broadcast(&team->changed);
    take_tasks(team);
    while (team->finished < count)
        pthread_cond_wait(&team->changed, &team->lock);
    pthread_mutex_unlock(&team->lock);
}

void team_volunteer(struct team *team)
{
    pthread_mutex_lock(&team->lock);
    for (take_tasks(team); !team->is_dismissed; take_tasks(team))
        pthread_cond_wait(&team->changed, &team->lock);
    pthread_mutex_unlock(&team->lock);
}

void team_dismiss(struct team *team)
{
    pthread_mutex_lock(&team->lock);
    team->is_dismissed = true;
    pthread_cond_broadcast(&team->changed);
    pthread_mutex_unlock(&team->lock);
}

void team_assemble(struct team *team)
{
    pthread_mutex_lock(&team->lock);
    team->is_dismissed = false;
    pthread_mutex_unlock(&team->lock);
}
