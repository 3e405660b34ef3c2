/* A queue: a thread that takes submissions in order and runs their commands with the pool's help. */
#pragma once

#include "exec/command.h"

struct queue;
struct stop_signal;

/*
 * queue_submit() copies the three arrays, and keeps external payloads alive. The commands and the other timelines must
 * last until the submission has finished.
 */
struct submission {
    const struct timeline_point *waits, *signals;
    const struct command *const *command_lists;
    uint32_t wait_count, signal_count, command_list_count;

    /* Optional. Called on the queue's thread after the commands and before the signals, even on a lost device. */
    void (*finish)(void *context);
    void *finish_context;
};

/* Returns NULL when out of memory. The thread starts at the first submission. */
struct queue *queue_create(struct pool *pool, struct timeline_domain *domain, struct stop_signal *stop);

/*
 * Waits for the submitted work to finish first. From here on, a queue of the domain that waits for another process
 * loses the device, since that process may have died.
 */
void queue_destroy(struct queue *queue);

/* Any threads may call these at once. */
VkResult queue_submit(struct queue *queue, const struct submission *submission);
VkResult queue_wait_idle(struct queue *queue);

/* Also returns when the queue cannot go on without a signal from the host or from another queue. */
VkResult queue_wait_idle_or_stalled(struct queue *queue);
