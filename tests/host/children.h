/* Child processes with options of their own, and what such a process can see of its driver's tiers. */
#pragma once

#include "host.h"

/* A directory that lasts as long as the scenario, and a file in it for a pipeline cache's data. */
const char *scratch_directory(void);
const char *scratch_file(void);

/* Returns the wait status. The child has `debug` as TUFF_DEBUG, and the caller must not have used Vulkan yet. */
int child_status(const char *debug, void (*run)(void));

/* The child, which has TUFF_DEBUG=time, must succeed. */
void in_child(void (*run)(void));

/* How many of the lines that this child has printed hold `words`. Each compile prints one. */
unsigned lines_with(const char *words);
#define ANY_COMPILE " ms in LLVM"

bool llvm_is_loaded(void);
bool has_compiler_thread(void);

/* Waits until the compiles that were asked for have ended. */
void await_compiles(void);

/* Whether machine code with these words in its name is on the list that gdb reads. No compile may be running. */
bool has_code_named(const char *words);
