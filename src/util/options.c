#include "util/options.h"

#include <ctype.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/file.h"
#include "util/log.h"

static const struct {
    const char *name, *help;
} debug_flags[] = {
#define FLAG(id, name, help) {name, help},
    DEBUG_FLAGS(FLAG)
#undef FLAG
};

/* These flags show, check or change what a compile does, so it must take place. */
#define BYPASSES_CACHE                                                                                                 \
    (1U << DEBUG_SPIRV | 1U << DEBUG_IR | 1U << DEBUG_LLVM | 1U << DEBUG_ASM | 1U << DEBUG_CHECK | 1U << DEBUG_QUICK | \
     1U << DEBUG_VALIDATE)

enum { DEFAULT_CACHE_BYTES = 256 << 20 };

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

static uint32_t parse_subgroup_size(const char *text)
{
    static const char *const sizes[] = {"4", "8", "16", "32", "64"};
    for (unsigned i = 0; text && i < ARRAY_SIZE(sizes); i++)
        if (strcmp(text, sizes[i]) == 0)
            return 4U << i;
    if (text && *text)
        log_line("TUFF_SUBGROUP_SIZE=%s is ignored: valid values are 4, 8, 16, 32 and 64", text);
    return 0;
}

/* ISA_NONE if no instruction set of this architecture has the name. */
static enum isa isa_named(const char *text)
{
    for (enum isa isa = ISA_LEAST; text && isa <= ISA_MOST; isa++)
        if (strcmp(text, isa_name(isa)) == 0)
            return isa;
    return ISA_NONE;
}

enum isa options_find_isa(void)
{
    enum isa wanted = isa_named(getenv("TUFF_ISA"));
    return cpu_has_isa(wanted) ? wanted : cpu_best_isa();
}

static enum isa parse_isa(const char *text)
{
    enum isa chosen = options_find_isa();
    if (!text || !*text || chosen == ISA_NONE || chosen == isa_named(text))
        return chosen;
    char names[64] = "";
    for (enum isa isa = ISA_LEAST; isa <= ISA_MOST; isa++)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", *names ? ", " : "", isa_name(isa));
    if (isa_named(text) != ISA_NONE)
        log_line("TUFF_ISA=%s is ignored: this CPU has only %s", text, isa_name(chosen));
    else
        log_line("TUFF_ISA=%s is ignored: valid values are %s", text, names);
    return chosen;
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
            log_line("  %-9s %s", debug_flags[i].name, debug_flags[i].help);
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

static uint64_t parse_cache_size(const char *text)
{
    if (!text || !*text)
        return DEFAULT_CACHE_BYTES;
    static const char units[] = "KMG";
    char *end;
    long count = strtol(text, &end, 10);
    const char *unit = strlen(end) == 1 ? strchr(units, *end) : NULL;
    if (unit && count >= 1 && count <= INT_MAX)
        return (uint64_t)count << 10 * (unit - units + 1);
    log_line("TUFF_CACHE_SIZE=%s is ignored: valid values are a number and K, M or G, as in 512M", text);
    return DEFAULT_CACHE_BYTES;
}

/* The XDG base directory specification has relative paths ignored. */
static const char *absolute_path_in(const char *variable)
{
    const char *path = secure_getenv(variable);
    return path && *path == '/' ? path : NULL;
}

/* A set-user-ID program must not run code from a place that its caller chose: it gets no cache. */
static void find_cache_directory(char directory[PATH_MAX])
{
    const char *chosen = secure_getenv("TUFF_CACHE");
    const char *base;
    bool fits = true;
    if (chosen && *chosen)
        fits = strcmp(chosen, "off") == 0 || path_make_absolute(directory, chosen);
    else if ((base = absolute_path_in("XDG_CACHE_HOME")))
        fits = snprintf(directory, PATH_MAX, "%s/tuff", base) < PATH_MAX;
    else if ((base = absolute_path_in("HOME")))
        fits = snprintf(directory, PATH_MAX, "%s/.cache/tuff", base) < PATH_MAX;

    if (!fits) {
        log_line("the cache on disk is off: the path of its directory is too long");
        *directory = '\0';
    }
}

/* Unlike strtoull(), it takes no sign and no space. Moves `*text` past the digits. */
static bool take_number(const char **text, uint64_t *number)
{
    if (!isdigit((unsigned char)**text))
        return false;
    char *end;
    errno = 0;
    *number = strtoull(*text, &end, 10);
    *text = end;
    return !errno;
}

static bool take_character(const char **text, char character)
{
    if (**text != character)
        return false;
    ++*text;
    return true;
}

static bool parse_frame_range(const char *text, struct frame_range *range)
{
    if (!take_number(&text, &range->first))
        return false;
    range->last = range->first;
    if (take_character(&text, '-')) {
        range->last = UINT64_MAX;
        if (*text && !take_number(&text, &range->last))
            return false;
    }
    return !*text && range->first <= range->last;
}

static struct frame_range parse_capture_frames(const char *text)
{
    struct frame_range range;
    if (text && *text) {
        if (parse_frame_range(text, &range))
            return range;
        log_line("TUFF_CAPTURE_FRAMES=%s is ignored: valid values are N, N-M and N-, as in 0, 10-19 and 100-", text);
    }
    return (struct frame_range){0, UINT64_MAX};
}

static unsigned parse_refresh_rate(const char *text)
{
    enum { HIGHEST = 1000 };
    if (!text || !*text)
        return 0;
    const char *rest = text;
    uint64_t rate;
    if (take_number(&rest, &rate) && !*rest && rate >= 1 && rate <= HIGHEST)
        return (unsigned)rate;
    log_line("TUFF_REFRESH=%s is ignored: valid values are whole numbers of hertz from 1 to %d", text, HIGHEST);
    return 0;
}

/* The path is made absolute because the program may change its directory. */
static void find_output_path(const char *variable, char path[PATH_MAX])
{
    const char *chosen = secure_getenv(variable);
    if (chosen && *chosen && !path_make_absolute(path, chosen)) {
        log_line("%s is ignored: valid values are paths that are under %d bytes in full", variable, PATH_MAX);
        *path = '\0';
    }
}

/* Not strtod(), whose decimal point depends on the program's locale. */
static uint64_t parse_timeout(const char *text)
{
    if (!text || !*text)
        return 0;
    const char *rest = text;
    uint64_t seconds, nanoseconds = 0, place = 1000000000;
    if (take_number(&rest, &seconds) && seconds <= INT_MAX) {
        nanoseconds = seconds * place;
        if (take_character(&rest, '.'))
            for (; isdigit((unsigned char)*rest); rest++)
                nanoseconds += (uint64_t)(*rest - '0') * (place /= 10);
    }
    if (nanoseconds && !*rest)
        return nanoseconds;
    log_line("TUFF_TIMEOUT=%s is ignored: valid values are seconds above 0, as in 30 and 0.5", text);
    return 0;
}

static void parse_conformance_version(const char *text, uint8_t version[4])
{
    if (!text || !*text)
        return;
    const char *rest = text;
    bool is_valid = true;
    for (unsigned i = 0; i < 4 && is_valid; i++) {
        uint64_t part = 0;
        is_valid = take_number(&rest, &part) && part <= UINT8_MAX && take_character(&rest, i < 3 ? '.' : '\0');
        version[i] = (uint8_t)part;
    }
    if (!is_valid) {
        log_line("TUFF_CONFORMANCE_VERSION=%s is ignored: valid values are four numbers up to 255, as in 1.4.0.0",
                 text);
        memset(version, 0, 4);
    }
}

static struct compile_options compile_options_from(const struct options *chosen)
{
    return (struct compile_options){
        .target = cpu_target(chosen->isa),
        .always_wide = chosen->debug >> DEBUG_WIDE & 1,
        .checks_bounds = chosen->debug >> DEBUG_BOUNDS & 1,
        .flushes_denormals = chosen->debug >> DEBUG_FLUSH & 1,
        .loops_can_stop = chosen->timeout_nanoseconds != 0,
        .always_quick = chosen->debug >> DEBUG_QUICK & 1,
        .validates_ir = chosen->debug >> DEBUG_CHECK & 1,
    };
}

static void read_options(void)
{
    options.threads = parse_threads(getenv("TUFF_THREADS"));
    options.isa = parse_isa(getenv("TUFF_ISA"));
    options.subgroup_size = parse_subgroup_size(getenv("TUFF_SUBGROUP_SIZE"));
    options.debug = parse_debug(getenv("TUFF_DEBUG"));
    options.cache_bytes = parse_cache_size(getenv("TUFF_CACHE_SIZE"));
    if (!(options.debug & BYPASSES_CACHE))
        find_cache_directory(options.cache_directory);
    find_output_path("TUFF_TRACE", options.trace_path);
    options.timeout_nanoseconds = parse_timeout(getenv("TUFF_TIMEOUT"));
    find_output_path("TUFF_CAPTURE", options.capture_directory);
    options.capture_frames = parse_capture_frames(getenv("TUFF_CAPTURE_FRAMES"));
    options.refresh_rate = parse_refresh_rate(getenv("TUFF_REFRESH"));
    parse_conformance_version(getenv("TUFF_CONFORMANCE_VERSION"), options.conformance_version);
    options.compile = compile_options_from(&options);
}

const struct options *options_get(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_options);
    return &options;
}
