/*
 * One piece of code: a stage's program for some key, an image routine, or a loop that the interpreter hands over.
 * A source says how to make its IR. Interpreted code and compiled code are the two things that can be made of a source,
 * and neither does any work before it is asked to. All of it is thread-safe.
 */
#pragma once

#include "interpreter/interpreter.h"
#include "jit/debug_info.h"
#include "jit/jit.h"
#include "pipeline/shader.h"
#include "util/background.h"

struct code_source;

/* What dumps, messages and profiles call a piece of code. */
struct code_label {
    char text[DEBUG_INFO_NAME_BYTES];
};

struct code_kind {
    struct ir_program (*make_ir)(struct arena *arena, const struct code_source *source); /* ready for a back end */
    struct code_label (*label)(const struct code_source *source);
};

/* It is the first member of a structure that has whatever else the kind needs. */
struct code_source {
    const struct code_kind *kind;
    struct shader *shader; /* an original, which owns the code, and whose record gets the machine code */
    struct hash key;       /* of all that the IR is made from */
    bool is_quick;         /* compiled with little effort */
};

/* code.c */
struct code_listing {
    const char *ir;
    struct jit_listing backend;
};

/* Runs the back end, whatever the caches hold. `listing` may be NULL. The results live in `arena`. */
bool code_compile(struct arena *arena, const struct code_source *source, struct machine_code *code,
                  struct code_listing *listing);

/* code_names.c */
struct code_name {
    const struct code_source *source;
    struct code_label label;
    struct debug_info *debug_info;
    struct code_name *next; /* of the same shader */
};

/* Registers `loaded`, unless it is empty, with the unwinder and with debuggers. NULL when out of memory. */
struct code_name *code_name_create(const struct code_source *source, const struct machine_code *loaded);
void code_name_destroy(struct code_name *name); /* takes NULL too */

/* compiled_code.c */

/* A state only ever moves down this list. */
enum compile_state {
    COMPILE_NOT_SOUGHT,
    COMPILE_NOT_CACHED,
    COMPILE_QUEUED,
    COMPILE_RUNNING,
    COMPILE_DONE,
    COMPILE_FAILED,
};

struct compiled_code {
    struct program_code code; /* complete once the state is COMPILE_DONE */
    const struct code_source *source;
    _Atomic enum compile_state state;
    struct background_job job;
    struct machine_code loaded;
    struct code_name *name;
};

static inline bool compiled_code_is_ready(const struct compiled_code *compiled)
{
    return compiled->state == COMPILE_DONE;
}

static inline bool compiled_code_is_coming(const struct compiled_code *compiled)
{
    enum compile_state state = compiled->state;
    return state == COMPILE_QUEUED || state == COMPILE_RUNNING;
}

static inline bool compiled_code_has_failed(const struct compiled_code *compiled)
{
    return compiled->state == COMPILE_FAILED;
}

/* Looks in the caches, the first time that it is called. Returns whether the code is ready. */
bool compiled_code_find(struct compiled_code *compiled);

/* Has it compiled in the background, unless that has been asked before. */
void compiled_code_request(struct compiled_code *compiled, enum background_priority priority);

/*
 * For a thread that a draw waits for. Compiles here, or waits for the thread that does, and returns whether the code is
 * ready. While the back end is not open, it only makes a request.
 */
bool compiled_code_await(struct compiled_code *compiled);

/* The same for a thread of the application, which may open the back end. */
bool compiled_code_make(struct compiled_code *compiled);

void compiled_code_finish(struct compiled_code *compiled);

/* interpreted_code.c */
struct interpreted_code {
    struct program_code code;
    const struct code_source *source;
    pthread_mutex_t lock;
    const struct bytecode *_Atomic bytecode;
    bool has_failed;
    struct fallible_arena memory; /* of the bytecode */
    struct map loops;             /* that calls have handed over */
    uint64_t compile_nanoseconds; /* what LLVM would take over the same IR, by estimate */
    _Atomic uint64_t nanoseconds; /* that the interpreter has spent in it, by estimate */
    struct code_name *name;
    struct machine_code trampoline; /* only under a debugger */
};

void interpreted_code_init(struct interpreted_code *interpreted, const struct code_source *source);

/* Makes the bytecode, the first time that it is called. Returns whether there is any. */
bool interpreted_code_prepare(struct interpreted_code *interpreted);

/* The function of its entry point. */
program_function interpreted_code_run;

/*
 * Decides when the interpreter is to be left for `compiled`, which takes `compile_nanoseconds` to make. `nanoseconds`
 * is what the interpreter has spent, plus what it would spend on the work in sight. This may request the code, or await
 * it.
 */
void interpreted_code_tier_up(struct compiled_code *compiled, uint64_t compile_nanoseconds, uint64_t nanoseconds);

void interpreted_code_finish(struct interpreted_code *interpreted);
