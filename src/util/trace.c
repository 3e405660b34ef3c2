/* The JSON array of events is never closed. The format allows that, so many processes can append to one file. */
#include "util/trace.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "os/file.h"
#include "os/thread.h"
#include "util/log.h"

enum { LONGEST_NAME = 400, LONGEST_STEP = 128, LONGEST_EVENTS = 2 * LONGEST_NAME + LONGEST_STEP + 400 };

static struct {
    pthread_mutex_t lock;
    bool has_failed;
    size_t used;
    char text[1 << 16];
} waiting = {.lock = PTHREAD_MUTEX_INITIALIZER};

static _Thread_local struct {
    struct thread_identity identity;
    uint64_t overhead;   /* the CPU time that tracing has taken */
    uint64_t clock_cost; /* what one reading of that clock takes */
} self;

static uint64_t read_thread_clock(void)
{
    enum { TRIALS = 8 };
    uint64_t now = cpu_thread_nanoseconds();
    for (unsigned trials = self.clock_cost ? 0 : TRIALS; trials > 0; trials--) {
        uint64_t before = now;
        now = cpu_thread_nanoseconds();
        self.clock_cost = MIN(MAX(now - before, 1), self.clock_cost ? self.clock_cost : UINT64_MAX);
    }
    return now;
}

uint64_t trace_thread_nanoseconds(void)
{
    uint64_t now = read_thread_clock();
    self.overhead = MIN(self.overhead + self.clock_cost, now);
    return now - self.overhead;
}

/* Sets the thread's clock back to a reading of it, so that what came since does not count. */
static void discount_since(uint64_t reading)
{
    self.overhead = read_thread_clock() - reading;
}

static void write_waiting(void)
{
    if (!waiting.used || waiting.has_failed)
        return;
    int file = file_open_to_append(options_get()->trace_path);
    if (file >= 0)
        file_lock(file);
    waiting.has_failed = file < 0 || (file_size(file) == 0 && !file_write(file, "[\n", 2)) ||
                         !file_write(file, waiting.text, waiting.used);
    if (waiting.has_failed)
        log_line("cannot write the trace to %s: %s", options_get()->trace_path, strerror(errno));
    if (file >= 0)
        file_close(file);
}

void trace_flush(void)
{
    if (!trace_is_on())
        return;
    pthread_mutex_lock(&waiting.lock);
    write_waiting();
    waiting.used = 0;
    pthread_mutex_unlock(&waiting.lock);
}

/* Replaces each character that JSON would need escaped with an apostrophe. */
static void make_plain(char *text)
{
    for (; *text; text++)
        if (*text == '"' || *text == '\\' || (uint8_t)*text < ' ')
            *text = '\'';
}

static void append(const char *format, ...) PRINTF_LIKE(1);
static void append(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    waiting.used += vsnprintf(waiting.text + waiting.used, sizeof waiting.text - waiting.used, format, arguments);
    va_end(arguments);
}

/* `more` is JSON for further members, each with a comma before it. */
static void write_span(uint64_t start, uint64_t end, const char *kind, const char *name, const char *more)
{
    char title[LONGEST_NAME];
    snprintf(title, sizeof title, "%s%s%s", kind, name ? ": " : "", name ? name : "");
    make_plain(title);

    pthread_mutex_lock(&waiting.lock);
    if (waiting.used + LONGEST_EVENTS > sizeof waiting.text) {
        write_waiting();
        waiting.used = 0;
    }
    struct thread_identity *id = &self.identity;
    if (!id->thread) {
        *id = thread_identify();
        make_plain(id->name);
        append("{\"ph\":\"M\",\"pid\":%d,\"tid\":%d,\"name\":\"thread_name\",\"args\":{\"name\":\"%s\"}},\n",
               id->process, id->thread, id->name);
    }
    append("{\"ph\":\"X\",\"pid\":%d,\"tid\":%d,\"ts\":%.3f,\"dur\":%.3f,\"cat\":\"%s\",\"name\":\"%s\"%s},\n",
           id->process, id->thread, (double)start / 1e3, (double)(end - start) / 1e3, kind, title, more);
    pthread_mutex_unlock(&waiting.lock);
}

void trace_write(uint64_t start, const char *kind, const char *name)
{
    uint64_t end = cpu_nanoseconds();
    uint64_t thread_end = trace_thread_nanoseconds();
    write_span(start, end, kind, name, "");
    discount_since(thread_end);
}

void trace_write_step(struct trace_step step, const char *kind, uint32_t job, uint32_t number)
{
    uint64_t end = cpu_nanoseconds();
    uint64_t thread_end = trace_thread_nanoseconds();
    char more[LONGEST_STEP];
    snprintf(more, sizeof more, ",\"tts\":%.3f,\"tdur\":%.3f,\"args\":{\"job\":%u,\"number\":%u}",
             (double)step.thread_start / 1e3, (double)(thread_end - MIN(step.thread_start, thread_end)) / 1e3, job,
             number);
    write_span(step.start, end, kind, NULL, more);
    discount_since(thread_end);
}
