#include "util/options.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "util/log.h"

static const struct {
    const char *name, *help;
} debug_flags[] = {
#define FLAG(id, name, help) {name, help},
    DEBUG_FLAGS(FLAG)
#undef FLAG
};

static struct options options;

static unsigned parse_threads(const char *text)
{
    if (text && *text) {
        char *end;
        long count = strtol(text, &end, 10);
        if (!*end && count >= 1 && count <= MAX_THREADS)
            return (unsigned)count;
        log_line("TUFF_THREADS=%s is ignored: valid values are 1 to %d", text, MAX_THREADS);
    }
    unsigned allowance = cpu_allowance();
    return MIN(allowance, MAX_THREADS);
}

static enum isa parse_isa(const char *text)
{
    enum isa best = cpu_best_isa();
    if (!text || !*text || best == ISA_NONE)
        return best;
    for (enum isa isa = ISA_AVX2; isa < ISA_COUNT; isa++) {
        if (strcmp(text, isa_name(isa)) != 0)
            continue;
        if (isa > best)
            log_line("TUFF_ISA=%s is ignored: this CPU has only %s", text, isa_name(best));
        return MIN(isa, best);
    }
    log_line("TUFF_ISA=%s is ignored: valid values are %s and %s", text, isa_name(ISA_AVX2), isa_name(ISA_AVX512));
    return best;
}

static bool word_is(const char *word, size_t length, const char *name)
{
    return strlen(name) == length && strncmp(word, name, length) == 0;
}

static uint32_t parse_debug_word(const char *word, size_t length)
{
    if (word_is(word, length, "help")) {
        log_line("TUFF_DEBUG takes a comma-separated list of:");
        for (size_t i = 0; i < ARRAY_SIZE(debug_flags); i++)
            log_line("  %-6s %s", debug_flags[i].name, debug_flags[i].help);
        return 0;
    }
    for (size_t i = 0; i < ARRAY_SIZE(debug_flags); i++)
        if (word_is(word, length, debug_flags[i].name))
            return 1U << i;
#define FLAG(id, name, help) ", " name
    log_line("TUFF_DEBUG=%.*s is ignored: valid values are help" DEBUG_FLAGS(FLAG), (int)length, word);
#undef FLAG
    return 0;
}

static uint32_t parse_debug(const char *text)
{
    uint32_t flags = 0;
    while (text && *text) {
        size_t length = strcspn(text, ",");
        if (length)
            flags |= parse_debug_word(text, length);
        text += length + (text[length] == ',');
    }
    return flags;
}

static void read_options(void)
{
    options.threads = parse_threads(getenv("TUFF_THREADS"));
    options.isa = parse_isa(getenv("TUFF_ISA"));
    options.debug = parse_debug(getenv("TUFF_DEBUG"));
}

const struct options *options_get(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_options);
    return &options;
}
