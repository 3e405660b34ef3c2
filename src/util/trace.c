/* The JSON array of events is never closed. The format allows that, so many processes can append to one file. */
#include "util/trace.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "os/file.h"
#include "os/thread.h"
#include "util/log.h"

enum { LONGEST_NAME = 400, LONGEST_EVENTS = 2 * LONGEST_NAME + 400 };

static struct {
    pthread_mutex_t lock;
    bool has_failed;
    size_t used;
    char text[1 << 16];
} waiting = {.lock = PTHREAD_MUTEX_INITIALIZER};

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

void trace_write(uint64_t start, const char *kind, const char *name)
{
    static _Thread_local struct thread_identity self;
    uint64_t end = cpu_nanoseconds();
    char title[LONGEST_NAME];
    snprintf(title, sizeof title, "%s%s%s", kind, name ? ": " : "", name ? name : "");
    make_plain(title);

    pthread_mutex_lock(&waiting.lock);
    if (waiting.used + LONGEST_EVENTS > sizeof waiting.text) {
        write_waiting();
        waiting.used = 0;
    }
    if (!self.thread) {
        self = thread_identify();
        make_plain(self.name);
        append("{\"ph\":\"M\",\"pid\":%d,\"tid\":%d,\"name\":\"thread_name\",\"args\":{\"name\":\"%s\"}},\n",
               self.process, self.thread, self.name);
    }
    append("{\"ph\":\"X\",\"pid\":%d,\"tid\":%d,\"ts\":%.3f,\"dur\":%.3f,\"cat\":\"%s\",\"name\":\"%s\"},\n",
           self.process, self.thread, (double)start / 1e3, (double)(end - start) / 1e3, kind, title);
    pthread_mutex_unlock(&waiting.lock);
}
