/* A queue's thread, and the list of submissions that wait for it. */
#include "exec/queue.h"

#include <stdlib.h>

#include "exec/executor.h"
#include "exec/payload.h"
#include "os/tsan.h"
#include "util/huge_pages.h"
#include "util/log.h"
#include "util/trace.h"

/*
 * A copy of a submission. Its waits, signals and command lists follow it in the same allocation. It has one more signal
 * than the original, which is the queue's `completed`.
 */
struct pending {
    struct pending *next;
    struct submission submission;
    struct timeline_point *completion; /* the last signal */
    struct timeline_point points[];
};

struct queue {
    struct timeline_domain *domain;
    struct executor *executor;
    struct timeline completed; /* counts submissions */
    struct timeline stalled;   /* 1 while the next submission waits for a signal from elsewhere */
    _Atomic uint64_t submitted;

    pthread_mutex_t lock; /* guards the members below */
    pthread_cond_t work_arrived;
    struct pending *first, **end;
    bool running, stopping;
    pthread_t thread;
};

/*
 * Waits for the next submission, and returns NULL once the queue is stopping and empty. It spins for a moment before it
 * sleeps, because submissions often come faster than a thread can be woken.
 */
static struct pending *take_next(struct queue *queue)
{
    for (uint64_t since = 0; queue->submitted == queue->completed.value && thread_keep_spinning(&since);)
        ;
    pthread_mutex_lock(&queue->lock);
    while (!queue->first && !queue->stopping)
        pthread_cond_wait(&queue->work_arrived, &queue->lock);
    struct pending *pending = queue->first;
    if (pending) {
        queue->first = pending->next;
        if (!queue->first)
            queue->end = &queue->first;
    }
    pthread_mutex_unlock(&queue->lock);
    return pending;
}

/* Returns false if the device is lost. */
static bool await_turn(struct queue *queue, const struct submission *submission)
{
    VkResult result = timeline_wait(queue->domain, submission->waits, submission->wait_count, false, 0);
    if (result == VK_TIMEOUT) {
        timeline_set(queue->domain, (struct timeline_point){&queue->stalled, .value = 1});
        result = timeline_wait(queue->domain, submission->waits, submission->wait_count, false, UINT64_MAX);
        queue->stalled.value = 0;
    }
    return result == VK_SUCCESS;
}

static void run_commands(struct queue *queue, const struct submission *submission)
{
    huge_pages_promote();
    struct trace_step step = trace_begin_step(trace_is_on());
    watchdog_start_clock(&queue->executor->watchdog);
    decoded_copy_begin_sampling();
    for (uint32_t i = 0; i < submission->command_list_count; i++)
        executor_run(queue->executor, submission->command_lists[i]);
    executor_finish(queue->executor);
    decoded_copy_end_sampling();
    watchdog_stop_clock(&queue->executor->watchdog);
    trace_end_step(step, "submission", 0, 0);
    trace_flush();
}

static void run(struct queue *queue, const struct submission *submission)
{
    bool has_entered = timeline_domain_enter(queue->domain);
    if (has_entered && await_turn(queue, submission))
        run_commands(queue, submission);
    if (submission->finish)
        submission->finish(submission->finish_context);
    if (!queue->domain->lost)
        timeline_set_all(queue->domain, submission->signals, submission->signal_count);
    if (has_entered)
        timeline_domain_leave(queue->domain);
}

static void free_pending(struct pending *pending)
{
    timeline_points_release(pending->points, pending->submission.wait_count + pending->submission.signal_count);
    free(pending);
}

static void *queue_main(void *argument)
{
    struct queue *queue = argument;
    struct pending *pending;
    tsan_ignore_begin(DRIVER_CODE);
    while ((pending = take_next(queue))) {
        run(queue, &pending->submission);
        free_pending(pending);
    }
    tsan_ignore_end(DRIVER_CODE);
    return NULL;
}

static void *append(char **cursor, const void *data, size_t size)
{
    void *copy = *cursor;
    if (size)
        memcpy(copy, data, size);
    *cursor += size;
    return copy;
}

static struct pending *copy_submission(const struct submission *submission)
{
    size_t waits = submission->wait_count * sizeof(struct timeline_point);
    size_t signals = submission->signal_count * sizeof(struct timeline_point);
    size_t lists = submission->command_list_count * sizeof(const struct command *);
    struct pending *pending = malloc(sizeof *pending + waits + signals + sizeof(struct timeline_point) + lists);
    if (!pending)
        return NULL;
    char *cursor = (char *)pending->points;
    pending->next = NULL;
    pending->submission = *submission;
    pending->submission.waits = append(&cursor, submission->waits, waits);
    pending->submission.signals = append(&cursor, submission->signals, signals);
    pending->submission.signal_count++;
    pending->completion = append(&cursor, &(struct timeline_point){0}, sizeof *pending->completion);
    pending->submission.command_lists = append(&cursor, submission->command_lists, lists);
    timeline_points_retain(pending->points, submission->wait_count + submission->signal_count);
    return pending;
}

VkResult queue_submit(struct queue *queue, const struct submission *submission)
{
    if (queue->domain->has_stopped)
        return VK_ERROR_DEVICE_LOST;
    struct pending *pending = copy_submission(submission);
    if (!pending)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    pthread_mutex_lock(&queue->lock);
    if (!queue->running)
        queue->running = thread_start(&queue->thread, "tuff-queue", queue_main, queue);
    bool running = queue->running;
    if (running) {
        *pending->completion = (struct timeline_point){&queue->completed, .value = queue->submitted + 1};
        *queue->end = pending;
        queue->end = &pending->next;
        queue->submitted++;
    }
    pthread_mutex_unlock(&queue->lock);

    if (!running) {
        log_line("cannot start the queue's thread");
        free_pending(pending);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    pthread_cond_signal(&queue->work_arrived);
    return VK_SUCCESS;
}

VkResult queue_wait_idle(struct queue *queue)
{
    struct timeline_point idle = {&queue->completed, .value = queue->submitted};
    return timeline_wait(queue->domain, &idle, 1, false, UINT64_MAX);
}

VkResult queue_wait_idle_or_stalled(struct queue *queue)
{
    struct timeline_point points[] = {{&queue->completed, .value = queue->submitted}, {&queue->stalled, .value = 1}};
    return timeline_wait(queue->domain, points, ARRAY_SIZE(points), true, UINT64_MAX);
}

struct queue *queue_create(struct pool *pool, struct timeline_domain *domain, struct stop_signal *stop)
{
    struct queue *queue = calloc(1, sizeof *queue);
    if (!queue)
        return NULL;
    queue->executor = executor_create(pool, domain, stop);
    if (!queue->executor) {
        free(queue);
        return NULL;
    }
    queue->domain = domain;
    queue->end = &queue->first;
    queue->lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
    pthread_cond_init(&queue->work_arrived, NULL);
    return queue;
}

void queue_destroy(struct queue *queue)
{
    if (!queue)
        return;
    queue->domain->is_closing = true;
    pthread_mutex_lock(&queue->lock);
    queue->stopping = true;
    pthread_cond_signal(&queue->work_arrived);
    pthread_mutex_unlock(&queue->lock);
    if (queue->running)
        pthread_join(queue->thread, NULL);
    executor_destroy(queue->executor);
    pthread_cond_destroy(&queue->work_arrived);
    pthread_mutex_destroy(&queue->lock);
    free(queue);
}
